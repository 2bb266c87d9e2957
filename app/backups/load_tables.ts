import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract as Trx } from '@adonisjs/lucid/types/database'
import type { JsonObject } from '#protocol/json'
import { services } from '#start/services'

const ROWS_AT_ONCE = 200

/** Inserts every row under its own id, in one transaction. References are checked once all are there. */
export function loadTables(
  tables: string[],
  rowsOf: (table: string) => AsyncIterable<JsonObject>
): Promise<number> {
  return db.transaction(async (trx) => {
    const checkReferences = await putOffReferences(trx)
    let total = 0
    for (const table of tables) {
      const columns = await trx.knexClient(table).columnInfo()
      const rows: JsonObject[] = []
      const flush = async (): Promise<void> => {
        total += rows.length
        if (rows.length) await trx.knexClient(table).insert(rows.splice(0))
      }
      for await (const row of rowsOf(table)) {
        for (const [name, value] of Object.entries(row)) {
          if (value === null) continue
          if (columns[name].type === 'boolean') row[name] = Boolean(value)
          if (columns[name].type.startsWith('timestamp')) row[name] = new Date(value as number)
        }
        if (rows.push(row) === ROWS_AT_ONCE) await flush()
      }
      await flush()
      if (services.database && String(columns.id?.defaultValue).startsWith('nextval'))
        await trx.rawQuery("select setval(pg_get_serial_sequence(?, 'id'), max(id)) from ??", [
          table,
          table,
        ])
    }
    await checkReferences()
    return total
  })
}

async function putOffReferences(trx: Trx): Promise<() => Promise<void>> {
  if (!services.database) {
    await trx.rawQuery('pragma defer_foreign_keys = on')
    return async () => {}
  }
  const { rows } = await trx.rawQuery<{
    rows: { owner: string; name: string; definition: string }[]
  }>(
    `select relname as owner, conname as name, pg_get_constraintdef(key.oid) as definition
     from pg_constraint key join pg_class on pg_class.oid = conrelid
     where contype = 'f' and connamespace = current_schema()::regnamespace`
  )
  for (const { owner, name } of rows)
    await trx.rawQuery('alter table ?? drop constraint ??', [owner, name])
  return async () => {
    for (const { owner, name, definition } of rows)
      await trx.rawQuery(`alter table ?? add constraint ?? ${definition}`, [owner, name])
  }
}
