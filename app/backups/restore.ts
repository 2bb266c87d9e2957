import { createReadStream } from 'node:fs'
import { copyFile } from 'node:fs/promises'
import { join } from 'node:path'
import app from '@adonisjs/core/services/app'
import db from '@adonisjs/lucid/services/db'
import type { Totals } from '#app/backups/back_up'
import {
  FILE_LIST,
  KEY_FILE,
  type ListedFile,
  checkPart,
  linesIn,
  readManifest,
  tablePath,
} from '#app/backups/format'
import { loadTables } from '#app/backups/load_tables'
import { type Manifest as Files, blobKey } from '#app/storage/blobs'
import { headersOf } from '#app/storage/file_headers'
import { studyStore, videoStore } from '#app/storage/store'
import { NewerRelease, hasAccounts, migrate, migrationsOf } from '#database/migrate'
import { settings } from '#start/settings'

/** Fills an empty site. The rows go in last and at once, so a restore that broke off can be run again. */
export async function restore(folder: string, tell: (step: string) => void): Promise<Totals> {
  const { migrations, parts } = await readManifest(folder)
  const { applied, pending } = await migrationsOf(app)
  if (migrations.some((name) => !applied.includes(name) && !pending.includes(name)))
    throw new NewerRelease('This backup')
  if ((await hasAccounts(db)) || applied.some((name) => !migrations.includes(name)))
    throw new Error(
      'There is a site here already. Restore into a new data folder, or an empty database.'
    )

  tell('Checking the backup')
  for (const [path, sha256] of Object.entries(parts)) await checkPart(folder, path, sha256)
  const listed = (): AsyncGenerator<ListedFile> => linesIn(folder, FILE_LIST)
  for await (const { key, sha256 } of listed()) await checkPart(folder, `files/${key}`, sha256)

  let files = 0
  for await (const { key } of listed()) {
    if (files++ % 1000 === 0) tell(`Storing file ${files}`)
    await (key.startsWith('videos/') ? videoStore : studyStore).putStream(
      key,
      createReadStream(join(folder, 'files', key))
    )
  }
  tell('Publishing the studies')
  for await (const row of linesIn<{ folder: string; files: string }>(
    folder,
    tablePath('publications')
  ))
    for (const [path, { sha256 }] of Object.entries(JSON.parse(row.files) as Files))
      await studyStore.copy(blobKey(sha256), `${row.folder}/${path}`, headersOf(path))
  if (KEY_FILE in parts) await copyFile(join(folder, KEY_FILE), join(settings.dataDir, KEY_FILE))

  tell('Filling the database')
  // The rows fit the tables as they were. Later migrations then run on them, as in any upgrade.
  await migrate(app, migrations)
  const tables = Object.keys(parts).flatMap((path) => /^tables\/(\w+)/.exec(path)?.[1] ?? [])
  const rows = await loadTables(tables, (table) => linesIn(folder, tablePath(table)))
  await migrate(app)
  return { rows, files }
}
