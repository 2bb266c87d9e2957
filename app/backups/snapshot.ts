import db from '@adonisjs/lucid/services/db'
import type { JsonObject } from '#protocol/json'
import { services } from '#start/services'

const ROWS_AT_ONCE = 200
/** Sign-ins, counters, leases and zips of video. They lapse by themselves, and mean nothing elsewhere. */
const PASSING =
  /^(adonis_schema|sqlite_|browser_sessions$|rate_limits$|locks$|archives$|archived_recordings$|room_visitors$)/

export interface Snapshot extends AsyncDisposable {
  tables: string[]
  /** A time is a number of milliseconds, as SQLite keeps it. */
  rowsOf(table: string): AsyncIterable<JsonObject[]>
}

/** Every table as it is at one moment, while the site goes on writing. */
export async function takeSnapshot(): Promise<Snapshot> {
  const all = await db.connection().getAllTables(['public'])
  const tables = all.filter((name) => !PASSING.test(name)).sort()
  return { tables, ...(await (services.database ? ofPostgres() : ofSqlite())) }
}

async function ofPostgres(): Promise<Omit<Snapshot, 'tables'>> {
  const trx = await db.transaction()
  // Lucid drops the option for this, unless it comes after a callback.
  await trx.rawQuery('set transaction isolation level repeatable read, read only')
  return {
    async *rowsOf(table) {
      await trx.rawQuery('declare backup cursor for select * from ??', [table])
      for (;;) {
        const { rows } = await trx.rawQuery<{ rows: JsonObject[] }>(
          `fetch ${ROWS_AT_ONCE} from backup`
        )
        if (!rows.length) break
        for (const row of rows)
          for (const [name, value] of Object.entries(row))
            if (value instanceof Date) row[name] = value.getTime()
        yield rows
      }
      await trx.rawQuery('close backup')
    },
    [Symbol.asyncDispose]: () => trx.rollback(),
  }
}

async function ofSqlite(): Promise<Omit<Snapshot, 'tables'>> {
  // Lucid's transaction would take the write lock. This process has just the one connection.
  await db.rawQuery('begin deferred')
  return {
    async *rowsOf(table) {
      for (let after = 0; ;) {
        const rows = await db.rawQuery<JsonObject[]>(
          'select rowid as _row, * from ?? where rowid > ? order by rowid limit ?',
          [table, after, ROWS_AT_ONCE]
        )
        if (!rows.length) return
        after = Number(rows.at(-1)!._row)
        yield rows.map(({ _row, ...row }) => row)
      }
    },
    [Symbol.asyncDispose]: async () => void (await db.rawQuery('rollback')),
  }
}
