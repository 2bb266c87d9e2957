import { once } from 'node:events'
import { PassThrough, Readable, addAbortSignal } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { ZipArchive } from 'archiver'
import { type Clip, partsOfClip } from '#app/archives/clips'
import type { Part } from '#app/storage/send_ranges'
import { studyStore, videoStore } from '#app/storage/store'

const READ_AHEAD = 8
const SMALL_PART_BYTES = 512 * 1024

/** Streams the clips from the video store into a zip in the other, and resolves to its size. */
export async function writeZip(key: string, clips: Clip[], signal: AbortSignal): Promise<number> {
  // Video does not compress.
  const zip = new ZipArchive({ store: true })
  const output = addAbortSignal(signal, new PassThrough())
  const broken = new AbortController()
  output.on('error', (error) => broken.abort(error))
  pipeline(zip, inBlocks, output).catch(() => {})

  const fill = async (): Promise<void> => {
    for (const clip of clips) {
      const { parts, date } = await partsOfClip(clip)
      await using content = Readable.from(read(parts), { objectMode: false })
      // Archiver would wait for ever on a source that has failed.
      content.on('error', (error) => output.destroy(error))
      zip.append(content, { name: clip.name, date })
      await once(zip, 'entry', { signal: broken.signal })
    }
    await zip.finalize()
  }
  fill().catch((error: Error) => output.destroy(error))

  try {
    await studyStore.putStream(key, output)
    return zip.pointer()
  } catch (error) {
    broken.abort(error)
    zip.abort()
    throw error
  }
}

/** Archiver writes each field of a header alone. Iterating joins whatever is waiting. */
async function* inBlocks(zip: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  yield* zip
}

/** A clip is many small files, and waiting for each in turn would take most of the time. */
async function* read(parts: Part[]): AsyncGenerator<Uint8Array> {
  const ahead = Readable.from(parts).map(
    (part: Part) => (part.size > SMALL_PART_BYTES ? part : videoStore.getBytes(part.key)),
    { concurrency: READ_AHEAD }
  )
  for await (const item of ahead as AsyncIterable<Part | Uint8Array>) {
    if (item instanceof Uint8Array) yield item
    else yield* await videoStore.getRange(item.key, 0, item.size - 1)
  }
}
