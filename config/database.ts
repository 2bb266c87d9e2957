import { join } from 'node:path'
import { defineConfig } from '@adonisjs/lucid'
import type { ConnectionConfig } from '@adonisjs/lucid/types/database'
import { reportFailedCommits } from '#database/commits'
import { prepareSqlite } from '#database/sqlite'
import { services } from '#start/services'
import { settings } from '#start/settings'

reportFailedCommits()

const engine: ConnectionConfig = services.database
  ? {
      client: 'pg',
      connection: { connectionString: services.database.href },
      pool: { min: 0, max: 10 },
    }
  : {
      client: 'better-sqlite3',
      connection: { filename: join(settings.dataDir, 'studyhall.sqlite3') },
      useNullAsDefault: true,
      // The driver is synchronous: a second connection that waited for the first would block it.
      // So inside a transaction, every query has to go through that transaction.
      pool: { min: 1, max: 1, afterCreate: prepareSqlite },
    }

export default defineConfig({
  connection: 'main',
  connections: {
    main: {
      ...engine,
      // An error is logged, and must not quote the values of its query.
      ...{ compileSqlOnError: false },
      migrations: { naturalSort: true, paths: ['database/migrations'] },
      schemaGeneration: { enabled: false },
    },
  },
})
