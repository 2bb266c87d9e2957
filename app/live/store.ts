// A cohort's turn in the database: what to read before it, and what it leaves behind.
import type { QueryClientContract, TransactionClientContract } from '@adonisjs/lucid/types/database'
import type { Changes, TurnInput, ValueRow } from '#app/live/engine/types'

const ROWS_AT_ONCE = 64

/** How far a cohort has come in each kind of change. */
export interface Marks {
  version: number
  roster: number
  erasures: number
}

export interface Head extends Marks {
  seed: number
  mode: string
  due_at: string | null
}

type News = Pick<TurnInput, 'opening' | 'roster' | 'stored'>

/** Another process has changed the cohort since it was read. */
export class Overtaken extends Error {}

export function readHead(client: QueryClientContract, id: number): Promise<Head | null> {
  const query = client
    .from('cohorts')
    .where({ id })
    .select('version', 'roster', 'erasures', 'seed', 'mode', 'due_at')
  return (client.isTransaction ? query.forUpdate() : query).first()
}

/** What an engine lacks that has seen the cohort up to `known`, or not at all. */
export async function readNews(
  client: QueryClientContract,
  id: number,
  head: Head,
  known: Marks | undefined,
  withHistory: boolean
): Promise<News> {
  const rowsOf = (table: string) => client.from(table).where('cohort_id', id)
  const news: News = {}
  if (!known) news.opening = { seed: head.seed, mode: head.mode, withHistory }
  if (known?.roster !== head.roster) {
    const seats = await rowsOf('seats').select('number', 'label').orderBy('number')
    const { settings } = await client.from('cohorts').where({ id }).select('settings').firstOrFail()
    news.roster = { settings, seats: seats.map(({ number, label }) => [number, label]) }
  }
  if (known?.version === head.version) return news

  const since = known?.version ?? -1
  const states = await rowsOf('cohort_states').where('version', '>', since)
  const values = rowsOf('cohort_values').where('version', '>', since).orderBy('id')
  if (!known && !withHistory) {
    const newest = rowsOf('cohort_values').max('id').groupBy('owner', 'field')
    values.where((any) => any.whereIn('id', newest).orWhereLike('owner', 'chat/%'))
  }
  news.stored = {
    states: states.map(({ owner, state }) => [owner, state]),
    values: (await values).map((row): ValueRow => [
      row.owner,
      row.field,
      row.data,
      row.context,
      row.seat,
      row.written_at,
    ]),
  }
  return news
}

export function isEmpty({ states, values, visits, events, dueAt }: Changes, head: Head): boolean {
  const rows = states.length + values.length + visits.length + events.length
  return !rows && timeOf(dueAt) === head.due_at
}

export async function writeChanges(
  trx: TransactionClientContract,
  id: number,
  head: Head,
  { states, values, visits, events, dueAt }: Changes
): Promise<void> {
  const version = head.version + 1
  const updated = await trx
    .knexClient('cohorts')
    .where({ id, version: head.version })
    .update({ version, due_at: timeOf(dueAt) })
  if (!updated) throw new Overtaken()

  const upsert =
    ' on conflict (cohort_id, owner) do update set version = excluded.version, state = excluded.state'
  const valueColumns = 'version, owner, field, data, context, seat, written_at'
  const visitColumns = 'seat, position, page, entered_at, left_at, context'
  const eventColumns = 'created_at, kind, seat, user_id, detail'
  await insert(trx, 'cohort_states', 'version, owner, state', [id, version], states, upsert)
  await insert(trx, 'cohort_values', valueColumns, [id, version], values)
  await insert(trx, 'cohort_visits', visitColumns, [id], visits)
  await insert(trx, 'cohort_events', eventColumns, [id, new Date().toISOString()], events)
}

function timeOf(instant: number | null): string | null {
  return instant === null ? null : new Date(instant).toISOString()
}

/** Plain SQL, because the query builder would take longer over these rows than the database does. */
async function insert(
  trx: TransactionClientContract,
  table: string,
  columns: string,
  shared: unknown[],
  rows: unknown[][],
  ending = ''
): Promise<void> {
  const marks = `(?${columns.replace(/\w+/g, '?').replace(/^/, ', ')})`
  for (let at = 0; at < rows.length; at += ROWS_AT_ONCE) {
    const part = rows.slice(at, at + ROWS_AT_ONCE)
    await trx.knexClient.raw(
      `insert into ${table} (cohort_id, ${columns}) values ${part.map(() => marks).join()}${ending}`,
      part.flatMap((row) => shared.concat(row)) as string[]
    )
  }
}
