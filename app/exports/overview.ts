import {
  type Column,
  OWN_COLUMNS,
  STATUS_COLUMNS,
  type SessionRecord,
  conditionList,
} from '#app/exports/columns'
import { csvRows, flatten } from '#app/exports/csv'
import { outlinesOf } from '#app/exports/outlines'
import type { Selection } from '#app/exports/selection'

const names = (columns: Column[]): string[] => columns.map(({ name }) => name)

/** One row for each session. Lists are given whole, and again with a column for each item. */
export async function* overviewCsv(selection: Selection, given?: string[]): AsyncGenerator<string> {
  const header = given ?? (await overviewHeader(selection))
  yield csvRows([header])
  for await (const record of selection.records()) yield rowOf(header, selection.columns, record)
}

/** The usual columns of each child's first session. */
export async function* childrenCsv(selection: Selection): AsyncGenerator<string> {
  const header = names(childColumns(selection))
  yield csvRows([header])
  const seen = new Set<number | string>()
  for await (const session of selection.sessions()) {
    const child = session.profileId ?? session.uuid
    if (!seen.has(child)) yield rowOf(header, selection.columns, await selection.recordOf(session))
    seen.add(child)
  }
}

export function childColumns({ columns }: Selection): Column[] {
  return columns.filter(
    (column) => !STATUS_COLUMNS.includes(column) && !OWN_COLUMNS.includes(column)
  )
}

/** Lookit sorts its item columns as text, and two status columns in among them. */
export async function overviewHeader(selection: Selection): Promise<string[]> {
  const sorted = new Set(names(STATUS_COLUMNS))
  let longest = 0
  for await (const { sequence_length: length, eligibility, log } of outlinesOf(selection)) {
    longest = Math.max(longest, length)
    const lists = {
      response__conditions: conditionList(log.conditions),
      response__eligibility: JSON.parse(eligibility) as string[],
    }
    for (const [name, list] of Object.entries(lists))
      if (list.length) for (const [path] of flatten(list, name)) sorted.add(path)
  }
  for (let position = 0; position < longest; position++)
    sorted.add(`response__sequence.${position}`)
  const own = selection.columns.filter((column) => OWN_COLUMNS.includes(column))
  return [...names(childColumns(selection)), ...[...sorted].sort(), ...names(own)]
}

function rowOf(header: string[], columns: Column[], record: SessionRecord): string {
  const values = columns.map(({ name, value }) => [name, value(record)] as const)
  const row = new Map([...values.flatMap(([name, value]) => flatten(value, name)), ...values])
  row.set('response__eligibility', record.session.eligibility.join(' '))
  return csvRows([header.map((name) => row.get(name))])
}
