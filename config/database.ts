import { join } from 'node:path'
import { defineConfig } from '@adonisjs/lucid'
import { prepareSqlite } from '#database/sqlite'
import { settings } from '#start/settings'

export default defineConfig({
  connection: 'main',
  connections: {
    main: {
      client: 'better-sqlite3',
      connection: { filename: join(settings.dataDir, 'studyhall.sqlite3') },
      useNullAsDefault: true,
      // The driver is synchronous: a second connection that waited for the first would block it.
      // So inside a transaction, every query has to go through that transaction.
      pool: { min: 1, max: 1, afterCreate: prepareSqlite },
      migrations: { naturalSort: true, paths: ['database/migrations'] },
      schemaGeneration: { enabled: false },
    },
  },
})
