import { mkdir, readdir, rename, rm, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import type { ApplicationService } from '@adonisjs/core/types'
import type { Database } from '@adonisjs/lucid/database'
import { MigrationRunner } from '@adonisjs/lucid/migration'
import { reasonOf } from '#app/site/errors'
import { services } from '#start/services'
import { settings } from '#start/settings'

const ATTEMPTS = 3
const MIGRATION_LOCK = 7_265_001
/** A copy outlives a family's erasure, so it is not kept for long. */
const COPIES_KEPT_MS = 14 * 86_400_000
const COPIES = join(settings.dataDir, 'before_upgrade')

export interface Migrations {
  applied: string[]
  pending: string[]
  /** Applied by a newer release. */
  unknown: string[]
}

export async function migrationsOf(app: ApplicationService): Promise<Migrations> {
  const db = await app.container.make('lucid.db')
  const list = await new MigrationRunner(db, app, { direction: 'up' }).getList()
  const named = (wanted: string): string[] =>
    list.filter(({ status }) => status === wanted).map(({ name }) => name)
  return { applied: named('migrated'), pending: named('pending'), unknown: named('corrupt') }
}

export class NewerRelease extends Error {
  constructor(what: string) {
    super(
      `${what} was written by a newer release of Studyhall, and is left as it is. Upgrade to open it.`
    )
  }
}

/** Brings the database up to date or, with `only`, as far as those migrations. */
export async function migrate(app: ApplicationService, only?: string[]): Promise<void> {
  const db = await app.container.make('lucid.db')
  if (!services.database) {
    for (let attempt = 1; ; attempt++) {
      try {
        return await upgrade(app, db, only)
      } catch (error) {
        if (attempt === ATTEMPTS || error instanceof NewerRelease) throw error
        // SQLite has no advisory lock, so another command may have been migrating at the same moment.
        await setTimeout(300 * attempt)
      }
    }
  }
  const lock = await db.transaction().catch((error: unknown) => {
    throw new Error(`The database that DATABASE_URL names cannot be opened: ${reasonOf(error)}`)
  })
  try {
    // Lucid's own lock fails rather than waits, and processes start together.
    await lock.rawQuery('select pg_advisory_xact_lock(?)', [MIGRATION_LOCK])
    await upgrade(app, db, only)
  } finally {
    await lock.rollback()
  }
}

async function upgrade(app: ApplicationService, db: Database, only?: string[]): Promise<void> {
  const { applied, pending, unknown } = await migrationsOf(app)
  if (unknown.length) throw new NewerRelease(services.database ? 'The database' : settings.dataDir)
  if (!pending.length) return
  if (!services.database && (await hasAccounts(db))) await keepCopy(db, applied.at(-1)!)

  const runner = new MigrationRunner(db, app, { direction: 'up', disableLocks: true })
  if (only) {
    // Lucid has no option to stop part of the way up.
    const source = runner['migrationSource']
    const all: { name: string }[] = await source.getMigrations()
    source.getMigrations = async () => all.filter(({ name }) => only.includes(name))
  }
  await runner.run()
  if (runner.error) throw runner.error
}

export async function hasAccounts(db: Database): Promise<boolean> {
  return (
    (await db.connection().schema.hasTable('users')) &&
    Boolean(await db.from('users').select('id').first())
  )
}

/** Migrations change no stored file, so the database is all that there is to copy. */
async function keepCopy(db: Database, last: string): Promise<void> {
  const file = join(COPIES, `${last.split('/').at(-1)}.sqlite3`)
  const draft = `${file}.${process.pid}`
  await mkdir(COPIES, { recursive: true })
  try {
    await db.rawQuery('vacuum into ?', [draft])
    await rename(draft, file)
  } finally {
    await rm(draft, { force: true })
  }
  console.error(`Upgrading the database. A copy of it as it was is in ${file}`)
}

export async function deleteOldCopies(): Promise<string[]> {
  const deleted: string[] = []
  for (const name of await readdir(COPIES).catch(() => [])) {
    if ((await stat(join(COPIES, name))).mtimeMs > Date.now() - COPIES_KEPT_MS) continue
    await rm(join(COPIES, name))
    deleted.push(name)
  }
  return deleted
}
