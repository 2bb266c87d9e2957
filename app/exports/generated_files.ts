import { once } from 'node:events'
import type { Readable } from 'node:stream'
import type { SessionRecord } from '#app/exports/columns'
import type { Selection } from '#app/exports/selection'

export const GENERATED_FILES = 'generated_files.zip'

/** What a session's `generateFiles` made. Of two files with one name, the later gets a number. */
export function filesOf({ session, log }: SessionRecord): { path: string; bytes: Buffer }[] {
  const taken = new Set<string>()
  return log.files.map(({ filename, content, encoding }, index) => {
    // A player chooses the name, and it must not lead out of the session's folder.
    let name = filename.slice(-60).replace(/[^\p{L}\p{N}._-]|^\.|\.$/gu, '_') || 'file'
    while (taken.has(name.toLowerCase())) name = `${index + 1}_${name}`
    taken.add(name.toLowerCase())
    return {
      path: `${session.uuid}/${name}`,
      bytes: Buffer.from(content, encoding === 'base64' ? 'base64' : 'utf8'),
    }
  })
}

/** One file is read at a time, as fast as the zip is taken. */
export async function generatedZip(selection: Selection): Promise<Readable> {
  const { ZipArchive } = await import('archiver')
  const zip = new ZipArchive()
  const closed = new AbortController()
  zip.once('close', () => closed.abort())
  const fill = async (): Promise<void> => {
    for await (const record of selection.records()) {
      for (const { path, bytes } of filesOf(record))
        await once(zip.append(bytes, { name: path }), 'entry', { signal: closed.signal })
    }
    await zip.finalize()
  }
  fill().catch((error) => zip.destroy(error))
  return zip
}
