import type { ApplicationService } from '@adonisjs/core/types'
import { MigrationRunner } from '@adonisjs/lucid/migration'
import { setTimeout } from 'node:timers/promises'

const ATTEMPTS = 3

export async function migrate(app: ApplicationService): Promise<void> {
  const db = await app.container.make('lucid.db')
  for (let attempt = 1; ; attempt++) {
    const runner = new MigrationRunner(db, app, { direction: 'up' })
    await runner.run()
    if (!runner.error) return
    if (attempt === ATTEMPTS) throw runner.error
    // SQLite has no advisory lock, so another command may have been migrating at the same moment.
    await setTimeout(300 * attempt)
  }
}
