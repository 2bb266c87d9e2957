import db from '@adonisjs/lucid/services/db'
import { OWN_COLUMNS, conditionList } from '#app/exports/columns'
import { csvRows, flatten } from '#app/exports/csv'
import type { Selection } from '#app/exports/selection'
import { type NewEvent, SessionLog } from '#protocol/session_log'

/** One row for each session. Lists are given whole, and again with a column for each item. */
export async function* overviewCsv(selection: Selection): AsyncGenerator<string> {
  const itemColumns = await listColumns(selection)
  const names = (columns: { name: string }[]): string[] => columns.map(({ name }) => name)
  const header = [...names(selection.columns), ...itemColumns, ...names(OWN_COLUMNS)]
  yield csvRows([header])

  for await (const record of selection.records()) {
    const values = [...selection.columns, ...OWN_COLUMNS].map(
      ({ name, value }) => [name, value(record)] as const
    )
    const row = new Map([...values.flatMap(([name, value]) => flatten(value, name)), ...values])
    row.set('response__eligibility', record.session.eligibility.join(' '))
    yield csvRows([header.map((name) => row.get(name))])
  }
}

/** The header has to come first, so the lists are measured without reading any answers. */
async function listColumns(selection: Selection): Promise<string[]> {
  const names = new Set<string>()
  const add = (value: unknown[], name: string): void => {
    if (value.length) for (const [path] of flatten(value, name)) names.add(path)
  }

  for await (const session of selection.sessions()) {
    const events = () => db.from('events').where('session_id', session.id).orderBy('seq')
    const frames: { frame: string }[] = await events().where('type', 'frame').select('frame')
    const drawn: { body: string }[] = await events().where('type', 'conditions').select('body')
    const outline = new SessionLog([
      ...frames.map(({ frame }) => ({ type: 'frame' as const, frame, data: null })),
      ...drawn.map(({ body }) => JSON.parse(body) as NewEvent),
    ])
    add(outline.sequence, 'response__sequence')
    add(conditionList(outline.conditions), 'response__conditions')
    add(session.eligibility, 'response__eligibility')
  }
  return [...names].sort()
}
