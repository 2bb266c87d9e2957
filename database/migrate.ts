import type { ApplicationService } from '@adonisjs/core/types'
import { MigrationRunner } from '@adonisjs/lucid/migration'
import { setTimeout } from 'node:timers/promises'
import { reasonOf } from '#app/site/errors'
import { services } from '#start/services'

const ATTEMPTS = 3
const MIGRATION_LOCK = 7_265_001

export async function migrate(app: ApplicationService): Promise<void> {
  const db = await app.container.make('lucid.db')
  const run = async (): Promise<void> => {
    for (let attempt = 1; ; attempt++) {
      const runner = new MigrationRunner(db, app, { direction: 'up', disableLocks: true })
      await runner.run()
      if (!runner.error) return
      if (attempt === ATTEMPTS) throw runner.error
      // SQLite has no advisory lock, so another command may have been migrating at the same moment.
      await setTimeout(300 * attempt)
    }
  }
  if (!services.database) return run()

  const lock = await db.transaction().catch((error: unknown) => {
    throw new Error(`The database that DATABASE_URL names cannot be opened: ${reasonOf(error)}`)
  })
  try {
    // Lucid's own lock fails rather than waits, and processes start together.
    await lock.rawQuery('select pg_advisory_xact_lock(?)', [MIGRATION_LOCK])
    await run()
  } finally {
    await lock.rollback()
  }
}
