import { existsSync, readFileSync } from 'node:fs'
import { mkdir, readdir } from 'node:fs/promises'
import { join, resolve, sep } from 'node:path'
import app from '@adonisjs/core/services/app'
import {
  FILE_LIST,
  FORMAT,
  KEY_FILE,
  type ListedFile,
  MANIFEST,
  type Manifest,
  asLine,
  tablePath,
  writePart,
} from '#app/backups/format'
import { takeSnapshot } from '#app/backups/snapshot'
import { type Store, studyStore, videoStore } from '#app/storage/store'
import { NewerRelease, migrationsOf } from '#database/migrate'
import { settings } from '#start/settings'

/** Published folders are copies of blobs, and a restore makes them again. */
const DERIVED = /^(experiments|preview_experiments|archives)\//

export interface Totals {
  rows: number
  files: number
}

/** A file is stored before its row, and never changes. So the rows are read first, and then the files. */
export async function backUp(folder: string, tell: (step: string) => void): Promise<Totals> {
  const { applied, unknown } = await migrationsOf(app)
  if (unknown.length) throw new NewerRelease('The database')
  if (!applied.length) throw new Error('The database holds no site.')
  if (`${resolve(folder)}${sep}`.startsWith(join(settings.dataDir, 'files', sep)))
    throw new Error('A backup cannot go among the files that it copies.')
  await mkdir(folder, { recursive: true, mode: 0o700 })
  if ((await readdir(folder)).length) throw new Error(`${folder} is not empty. Name a new folder.`)

  const totals = { rows: 0, files: 0 }
  const manifest: Manifest = {
    format: FORMAT,
    created_at: new Date().toISOString(),
    migrations: applied,
    parts: {},
  }
  const write = async (path: string, content: Parameters<typeof writePart>[2]): Promise<void> =>
    void (manifest.parts[path] = await writePart(folder, path, content))

  {
    tell('Copying the database')
    await using snapshot = await takeSnapshot()
    async function* lines(table: string): AsyncGenerator<string> {
      for await (const rows of snapshot.rowsOf(table)) {
        totals.rows += rows.length
        yield rows.map(asLine).join('')
      }
    }
    for (const table of snapshot.tables) await write(tablePath(table), lines(table))
  }

  async function* copies(): AsyncGenerator<string> {
    for (const store of new Set([studyStore, videoStore])) {
      for await (const { key, size } of store.list()) {
        const copy = !DERIVED.test(key) && (await copyOut(store, key, size, folder))
        if (!copy) continue
        if (totals.files++ % 1000 === 0) tell(`Copying file ${totals.files}`)
        yield asLine(copy)
      }
    }
  }
  await write(FILE_LIST, copies())

  const key = join(settings.dataDir, KEY_FILE)
  if (!process.env.APP_KEY && existsSync(key)) await write(KEY_FILE, [readFileSync(key, 'utf8')])
  await writePart(folder, MANIFEST, [`${JSON.stringify(manifest, null, 2)}\n`])
  return totals
}

/** Null for a file that the site has deleted since it was listed. */
async function copyOut(
  store: Store,
  key: string,
  size: number,
  folder: string
): Promise<ListedFile | null> {
  if (key.split('/').includes('..'))
    throw new Error(`The store holds "${key}", which is none of the site's.`)
  try {
    const content = size ? await store.getRange(key, 0, size - 1) : []
    return { key, sha256: await writePart(folder, `files/${key}`, content) }
  } catch (error) {
    if (await store.exists(key)) throw error
    return null
  }
}
