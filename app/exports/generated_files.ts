import { Readable } from 'node:stream'
import type { SessionRecord } from '#app/exports/columns'
import type { Selection } from '#app/exports/selection'
import type { ZipEntry } from '#app/storage/zip_stream'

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

export async function* generatedEntries(selection: Selection): AsyncGenerator<ZipEntry> {
  for await (const record of selection.records()) {
    for (const { path, bytes } of filesOf(record))
      yield { name: path, content: Readable.from(bytes) }
  }
}
