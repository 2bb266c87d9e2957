import { csvRows } from '#app/exports/csv'
import { hashedProfileId } from '#app/exports/hashed_ids'
import type { Selection } from '#app/exports/selection'
import { type JsonObject, isObject } from '#protocol/json'
import type { SessionLog } from '#protocol/session_log'

interface TableRow {
  table: string
  frame: string
  values: JsonObject
}

/** The rows that frames worked out for the tables of their kinds. */
function rowsOf({ expData }: SessionLog): TableRow[] {
  return Object.entries(expData).flatMap(([frame, data]) => {
    const { kind, rows } = isObject(data) && isObject(data.table) ? data.table : ({} as JsonObject)
    // The name becomes a file's, and a player can send anything.
    if (typeof kind !== 'string' || !/^[\w-]{1,100}$/.test(kind) || !Array.isArray(rows)) return []
    return rows.filter(isObject).map((values) => ({ table: kind, frame, values }))
  })
}

/** Each table's columns, in the order in which they first occur. */
export async function tablesIn(selection: Selection): Promise<Map<string, Set<string>>> {
  const tables = new Map<string, Set<string>>()
  for await (const { log } of selection.records()) {
    for (const { table, values } of rowsOf(log))
      tables.set(
        table,
        (tables.get(table) ?? new Set<string>()).union(new Set(Object.keys(values)))
      )
  }
  return tables
}

export async function* tableCsv(
  selection: Selection,
  name: string,
  columns: string[]
): AsyncGenerator<string> {
  yield csvRows([['response_uuid', 'child_hashed_id', 'frame_id', ...columns]])
  for await (const { study, session, log } of selection.records()) {
    const child = hashedProfileId(study, session, session.profile)
    const rows = rowsOf(log).filter(({ table }) => table === name)
    yield csvRows(
      rows.map(({ frame, values }) => [
        session.uuid,
        child,
        frame,
        ...columns.map((column) => values[column]),
      ])
    )
  }
}
