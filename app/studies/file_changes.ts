import { Readable } from 'node:stream'
import { type Blob, type Manifest, blobKey } from '#app/storage/blobs'
import { studyStore } from '#app/storage/store'
import { Listing, type StudyFile } from '#app/study_files/listing'
import { type StudyContent, readStudy } from '#app/study_files/read'
import type { Limits } from '#protocol/limits'
import { StudyError } from '#protocol/problems'

/** New content by path. Null removes a file. */
export type FileChanges = Map<string, StudyFile | null>

/** A file that is in the store already, and need not be read to be kept. */
export type StoredFile = StudyFile & { blob: Blob }

export function storedFile(blob: Blob): StoredFile {
  const open = async (): Promise<Readable> =>
    blob.size ? studyStore.getRange(blobKey(blob.sha256), 0, blob.size - 1) : Readable.from([])
  return { size: blob.size, open, blob }
}

/** Reads a revision's files with some changed, by the rules for a folder that is uploaded whole. */
export async function readChanged(
  before: Manifest,
  changes: FileChanges,
  limits: Limits
): Promise<StudyContent> {
  const wanted = new Map([...changes].map(([path, file]) => [path.normalize('NFC'), file]))
  const listing = new Listing(limits)
  for (const [path, blob] of Object.entries(before))
    if (!wanted.has(path)) listing.add(path, storedFile(blob))
  for (const [path, file] of wanted) if (file) listing.add(path, file)
  const files = listing.unwrapped()
  const content = await readStudy({ files, single: false, [Symbol.dispose]() {} }, limits)

  // A file that a study has no place for would otherwise be dropped without a word.
  const kept = new Set(content.files!.values())
  const read = [content.protocol, content.details, ...Object.values(content.trials ?? {})]
  for (const [path, file] of wanted) {
    if (!file || kept.has(file) || read.some((text) => text?.file === path)) continue
    throw new StudyError(
      'A study has no place for this file. Stimuli go in assets/, and code in frames/.',
      { file: path }
    )
  }
  const paths = new Set(content.files!.keys())
  for (const path of paths) {
    const folder = path.split('/').findIndex((_, at, all) => paths.has(all.slice(0, at).join('/')))
    if (folder > 0) throw new StudyError('A file has the name of this folder.', { file: path })
  }
  return content
}
