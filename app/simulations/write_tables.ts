import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { join } from 'node:path'
import { asLine, linesIn } from '#app/backups/format'
import type { SessionRecord } from '#app/exports/columns'
import { csvRows } from '#app/exports/csv'
import type { Selection } from '#app/exports/selection'
import { type Columns, cellsOf, idsOf, rowsIn, tableHeader, widen } from '#app/exports/tables'

const DRAFTS = '.drafts'

type Draft = [table: string, width: number, row: string]

/**
 * Writes every table in one pass over the sessions, each of which `visit` sees. A later session can
 * add columns, so the rows are drafted first and then padded.
 */
export async function writeTables(
  selection: Selection,
  folder: string,
  visit: (record: SessionRecord) => void
): Promise<void> {
  const tables: Columns = new Map()
  const drafts = join(folder, DRAFTS)
  mkdirSync(folder, { recursive: true })
  writeFileSync(drafts, '')
  for await (const record of selection.records()) {
    visit(record)
    const ids = idsOf(record)
    const rows = rowsIn(selection, record).map((row): Draft => {
      const columns = [...widen(tables, row)]
      return [row.table, columns.length, csvRows([[...ids, ...cellsOf(row, columns)]]).trimEnd()]
    })
    appendFileSync(drafts, asLine(rows))
  }

  const fileOf = (table: string): string => join(folder, `${table}.csv`)
  for (const [table, columns] of tables) writeFileSync(fileOf(table), tableHeader(columns))
  for await (const drafted of linesIn<Draft[]>(folder, DRAFTS)) {
    for (const [table, rows] of Map.groupBy(drafted, ([name]) => name)) {
      const { size } = tables.get(table)!
      const padded = rows.map(([, width, row]) => `${row}${',""'.repeat(size - width)}\r\n`)
      appendFileSync(fileOf(table), padded.join(''))
    }
  }
  await rm(drafts)
}
