import { readFile, readdir } from 'node:fs/promises'
import { join, relative, sep } from 'node:path'
import type { PlayerPin } from '#app/players/pin'
import { sha256 } from '#app/site/secrets'
import { type Manifest, storeBytes } from '#app/storage/blobs'
import PlayerVersion from '#models/player_version'
import { packagePath } from '#start/paths'
import { services } from '#start/services'

type Files = [path: string, content: Buffer | string][]

const SOURCE_FOLDERS = ['player', 'protocol', 'resources/assets', 'scripts']
const BUILD = `import { rename } from 'node:fs/promises'
import { buildPlayer } from './scripts/build_player.js'
await buildPlayer(process.cwd() + '/out')
await rename('out/player', 'dist')
`

let current: Promise<PlayerPin> | undefined

/**
 * The player that ships with this version of the portal. Its files are put in the store, so that a
 * revision that names it can still be deployed after an upgrade.
 */
export function bundledPlayer(): Promise<PlayerPin> {
  current ??= keep().catch((error: unknown) => {
    current = undefined
    throw error
  })
  return current
}

async function keep(): Promise<PlayerPin> {
  const inDocker = services.buildBundledInDocker
  const files = inDocker ? await source() : await filesIn(packagePath('build/player'))
  files.sort(([a], [b]) => (a < b ? -1 : 1))
  const commit = sha256(JSON.stringify(files.map(([path, content]) => [path, sha256(content)])))
  const key = `${inDocker ? 'source' : 'bundled'}:${commit}`

  if (!(await PlayerVersion.filesOf(key))) {
    const manifest: Manifest = {}
    for (const [path, content] of files) manifest[path] = await storeBytes(content)
    await PlayerVersion.keep(key, manifest)
  }
  return { url: null, commit }
}

/** The player as a repository of its own, which asks only for the packages that its files name. */
async function source(): Promise<Files> {
  const folders = SOURCE_FOLDERS.map((folder) => filesIn(packagePath(folder), packagePath()))
  const files = (await Promise.all(folders)).flat()
  const own = JSON.parse(await readFile(packagePath('package.json'), 'utf8'))
  const code = files
    .filter(([path]) => !/^scripts\/(?!build_player)/.test(path))
    .map(([, content]) => content)
    .join('\n')
  const used = Object.entries(own.dependencies).filter(
    ([name]) => name !== 'node' && new RegExp(`(['"\`]|node_modules/)${name}['"\`/]`).test(code)
  )
  const { name, version, type, imports } = own
  const manifest = {
    ...{ name, version, type, imports },
    scripts: { build: 'node build.js' },
    dependencies: Object.fromEntries(used),
  }
  return [
    ...files,
    ['build.js', BUILD],
    ['package.json', JSON.stringify(manifest)],
    ['package-lock.json', await readFile(packagePath('build/lockfile.json'))],
  ]
}

async function filesIn(folder: string, root = folder): Promise<Files> {
  const files: Files = []
  for (const entry of await readdir(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue
    const path = join(entry.parentPath, entry.name)
    files.push([relative(root, path).replaceAll(sep, '/'), await readFile(path)])
  }
  return files
}
