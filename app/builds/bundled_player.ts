import { readFile, readdir } from 'node:fs/promises'
import { join, relative, sep } from 'node:path'
import { type Manifest, storeBytes } from '#app/storage/blobs'
import { packagePath } from '#start/paths'

/** Stores the player that ships with the portal, and lists its files. */
export async function bundledPlayer(): Promise<Manifest> {
  const root = packagePath('build/player')
  const manifest: Manifest = {}
  for (const entry of await readdir(root, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue
    const path = join(entry.parentPath, entry.name)
    manifest[relative(root, path).replaceAll(sep, '/')] = await storeBytes(await readFile(path))
  }
  return manifest
}
