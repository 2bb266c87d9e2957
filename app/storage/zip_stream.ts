import { once } from 'node:events'
import { PassThrough, Readable } from 'node:stream'
import { ZipArchive } from 'archiver'

export interface ZipEntry {
  name: string
  content: string | AsyncIterable<string | Uint8Array>
  date?: string
}

/** Asks for each entry only when the one before has been written. Destroying the stream stops the work. */
export function zipStream(
  entries: AsyncIterable<ZipEntry>,
  options: { store?: boolean; comment?: string } = {}
): Readable {
  const zip = new ZipArchive({ ...options, zlib: { level: 1 } })
  const output = new PassThrough()
  const closed = new AbortController()
  output.on('close', () => closed.abort())
  zip.on('error', (error) => output.destroy(error)).pipe(output)

  const fill = async (): Promise<void> => {
    for await (const { content, ...entry } of entries) {
      await using stream =
        typeof content === 'string' ? null : Readable.from(content, { objectMode: false })
      // Archiver would wait for ever on a source that has failed.
      stream?.on('error', (error) => output.destroy(error))
      zip.append(stream ?? Buffer.from(content as string), entry)
      await once(zip, 'entry', { signal: closed.signal })
    }
    await zip.finalize()
  }
  fill().catch((error: Error) => {
    zip.abort()
    output.destroy(error)
  })
  return output
}
