import type { SessionRecord } from '#app/exports/columns'
import { csvRows } from '#app/exports/csv'
import { hashedProfileId } from '#app/exports/hashed_ids'
import type { Selection } from '#app/exports/selection'
import { type TableRow, rowsOf } from '#app/exports/table_rows'

const FRAME_ID = 'frame_id'

export type Columns = Map<string, Set<string>>

/** The query that a participant came by can identify them, so it has to be asked for. */
export function showsQuery({ columns }: Selection): boolean {
  return columns.some(({ name }) => name === 'response__entry_parameters')
}

export function rowsIn(selection: Selection, { session, log }: SessionRecord): TableRow[] {
  return rowsOf(log, selection.redact, showsQuery(selection) ? session.parameters : undefined)
}

/** Adds the columns that a row is the first to have, and gives all of its table's. */
export function widen(tables: Columns, { table, frame, values }: TableRow): Set<string> {
  if (!tables.has(table)) tables.set(table, new Set(frame === undefined ? [] : [FRAME_ID]))
  const columns = tables.get(table)!
  for (const column of Object.keys(values)) columns.add(column)
  return columns
}

/** Each table's columns, in the order in which they first occur. `visit` sees each session on the way. */
export async function tablesIn(
  selection: Selection,
  visit?: (record: SessionRecord) => void
): Promise<Columns> {
  const tables: Columns = new Map()
  for await (const record of selection.records()) {
    visit?.(record)
    for (const row of rowsIn(selection, record)) widen(tables, row)
  }
  return tables
}

export function tableHeader(columns: Iterable<string>): string {
  return csvRows([['response_uuid', 'child_hashed_id', ...columns]])
}

export function idsOf({ study, session }: SessionRecord): string[] {
  return [session.uuid, hashedProfileId(study, session, session.profile)]
}

export function cellsOf({ frame, values }: TableRow, columns: string[]): unknown[] {
  return columns.map((column) =>
    Object.hasOwn(values, column) ? values[column] : column === FRAME_ID ? frame : null
  )
}

export async function* tableCsv(
  selection: Selection,
  name: string,
  columns: string[]
): AsyncGenerator<string> {
  yield tableHeader(columns)
  for await (const record of selection.records()) {
    const rows = rowsIn(selection, record).filter(({ table }) => table === name)
    if (rows.length)
      yield csvRows(
        rows.map((row) => cellsOf(row, columns)),
        idsOf(record)
      )
  }
}
