import { createReadStream } from 'node:fs'
import { open, readdir, stat } from 'node:fs/promises'
import { basename, join } from 'node:path'
import { Listing, type StudyFile, type StudyFiles, isLitter } from '#app/study_files/listing'
import { openMaterials } from '#app/study_files/materials'
import { listZip } from '#app/study_files/zip'
import type { Limits } from '#protocol/limits'
import { StudyError } from '#protocol/problems'

export interface OpenedStudy extends Disposable {
  files: StudyFiles
  /** It is one file, not a folder or a zip. */
  single: boolean
}

/** Opens a folder, a zip of one, or a single file. `name` is what to call an upload. */
export async function openStudy(
  path: string,
  limits: Limits,
  name = basename(path)
): Promise<OpenedStudy> {
  const info = await stat(path).catch(() => null)
  if (!info) throw new StudyError('There is no such file or folder.', { file: path })

  const packed = !info.isDirectory() && (await isZip(path))
  const imported = (packed || info.isDirectory()) && (await openMaterials(path, !packed, limits))
  if (imported) return imported

  const listing = new Listing(limits)
  const nothingToClose = { [Symbol.dispose]() {} }
  if (info.isDirectory()) {
    await listFolder(path, '', listing)
    return { files: listing.unwrapped(), single: false, ...nothingToClose }
  }
  if (packed) {
    const zip = await listZip(path, listing)
    return { files: listing.unwrapped(), single: false, [Symbol.dispose]: () => zip.close() }
  }
  return { files: new Map([[name, onDisk(path, info.size)]]), single: true, ...nothingToClose }
}

export function onDisk(path: string, size: number): StudyFile {
  return { size, open: async () => createReadStream(path) }
}

async function listFolder(root: string, folder: string, listing: Listing): Promise<void> {
  for (const name of await readdir(join(root, folder))) {
    const path = folder + name
    if (isLitter(path)) continue
    const info = await stat(join(root, path)).catch(() => null)
    if (!info)
      throw new StudyError('This is a link that leads nowhere, or in a circle.', { file: path })
    if (info.isDirectory()) await listFolder(root, `${path}/`, listing)
    else if (info.isFile()) listing.add(path, onDisk(join(root, path), info.size))
  }
}

async function isZip(path: string): Promise<boolean> {
  await using file = await open(path)
  const { buffer } = await file.read(Buffer.alloc(4), 0, 4, 0)
  return ['504b0304', '504b0506'].includes(buffer.toString('hex'))
}
