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

function rowsIn(selection: Selection, { session, log }: SessionRecord): TableRow[] {
  return rowsOf(log, selection.redact, showsQuery(selection) ? session.parameters : undefined)
}

/** Each table's columns, in the order in which they first occur. `visit` sees each session on the way. */
export async function tablesIn(
  selection: Selection,
  visit?: (record: SessionRecord) => void
): Promise<Columns> {
  const tables: Columns = new Map()
  for await (const record of selection.records()) {
    visit?.(record)
    for (const { table, frame, values } of rowsIn(selection, record)) {
      if (!tables.has(table)) tables.set(table, new Set(frame === undefined ? [] : [FRAME_ID]))
      const columns = tables.get(table)!
      for (const column of Object.keys(values)) columns.add(column)
    }
  }
  return tables
}

/** The text of several tables in one pass over the sessions, each piece with its table's name. */
export async function* tablePieces(
  selection: Selection,
  tables: Columns
): AsyncGenerator<[table: string, csv: string]> {
  const layouts = [...tables].map(([name, columns]) => [name, [...columns]] as const)
  for (const [name, columns] of layouts)
    yield [name, csvRows([['response_uuid', 'child_hashed_id', ...columns]])]
  for await (const record of selection.records()) {
    const { study, session } = record
    const ids = [session.uuid, hashedProfileId(study, session, session.profile)]
    const rows = Map.groupBy(rowsIn(selection, record), ({ table }) => table)
    for (const [name, columns] of layouts) {
      const cells = rows
        .get(name)
        ?.map(({ frame, values }) => [
          ...ids,
          ...columns.map((column) =>
            Object.hasOwn(values, column) ? values[column] : column === FRAME_ID ? frame : null
          ),
        ])
      if (cells) yield [name, csvRows(cells)]
    }
  }
}

export async function* tableCsv(
  selection: Selection,
  name: string,
  columns: string[]
): AsyncGenerator<string> {
  for await (const [, csv] of tablePieces(selection, new Map([[name, new Set(columns)]]))) yield csv
}
