import { createHash } from 'node:crypto'
import { existsSync, readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const ROOT = fileURLToPath(new URL('..', import.meta.url))
export const SERVER_FOLDERS = [
  'app',
  'commands',
  'config',
  'database',
  'protocol',
  'sandbox',
  'simulation',
  'start',
]

export function filesIn(folder) {
  return readdirSync(join(ROOT, folder), { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesIn(`${folder}/${entry.name}`) : `${folder}/${entry.name}`
  )
}

/** Changes whenever something that goes into `build/` does. */
export function fingerprint() {
  const hash = createHash('sha256')
  const folders = [...SERVER_FOLDERS, 'player', 'resources/assets', 'resources/editor', 'scripts']
  const files = ['adonisrc.ts', 'package.json', ...folders.flatMap(filesIn)]
  for (const file of files.sort()) hash.update(file).update(readFileSync(join(ROOT, file)))
  return hash.digest('hex')
}

export function isBuilt() {
  const stamp = join(ROOT, 'build', 'fingerprint')
  // A package comes built, and without the server's source.
  if (!existsSync(join(ROOT, 'app'))) return true
  return existsSync(stamp) && readFileSync(stamp, 'utf8') === fingerprint()
}

export async function buildIfStale() {
  if (isBuilt()) return
  const { build } = await import('./build.js')
  await build()
}
