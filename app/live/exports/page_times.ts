import db from '@adonisjs/lucid/services/db'
import type { Table } from '#app/live/exports/layouts'
import type { Snapshot, ValueLog } from '#app/live/exports/value_log'
import type { JsonObject } from '#protocol/json'
import { EXIT_REASONS } from '#protocol/live/messages'

const ROWS_AT_ONCE = 1000
const OVER: string[] = ['finished', ...EXIT_REASONS]

const seconds = (time: string | null): number | null => (time ? Date.parse(time) / 1000 : null)

export function pageTimes(log: ValueLog): Table {
  return {
    columns: ['context', 'entered', 'left', 'page_name', 'show_page', 'sname', 'uname'],
    rows: (async function* () {
      for (const snapshot of log.snapshots) yield* timesIn(snapshot)
    })(),
  }
}

async function* timesIn({ cohort, seats }: Snapshot): AsyncGenerator<JsonObject[]> {
  const names = new Map(seats.map(({ id, uname }) => [id, uname]))
  const began = await db
    .from('seats')
    .join('sessions', 'sessions.id', 'seats.session_id')
    .where('cohort_id', cohort.id)
    .select('number', 'sessions.created_at')
  const starts = new Map<number, string>(began.map((row) => [row.number, row.created_at]))
  const last = new Map<number, { position: number; left: string | null }>()

  function rowsFor(
    seat: number,
    position: number,
    page: string,
    entered: string,
    left: string | null,
    context = ''
  ): JsonObject[] {
    const first = last.has(seat)
      ? []
      : [[-1, '(Initialize)', starts.get(seat), entered, ''] as const]
    last.set(seat, { position, left })
    return [...first, [position, page, entered, left, context] as const].map((row) => ({
      ...{ show_page: row[0], page_name: row[1], context: row[4] },
      ...{ entered: seconds(row[2] ?? null), left: seconds(row[3]) },
      ...{ sname: cohort.name, uname: names.get(seat) },
    }))
  }

  for (let after = 0, full = true; full;) {
    const visits = await db
      .from('cohort_visits')
      .where('cohort_id', cohort.id)
      .where('id', '>', after)
      .orderBy('id')
      .limit(ROWS_AT_ONCE)
    yield visits
      .filter(({ seat }) => names.has(seat))
      .flatMap((row) =>
        rowsFor(row.seat, row.position, row.page, row.entered_at, row.left_at, row.context)
      )
    full = visits.length === ROWS_AT_ONCE
    after = visits.at(-1)?.id
  }
  yield seats.flatMap(({ id, status, page, show_page: position, since }) => {
    const before = last.get(id)
    if (position !== null)
      return position > (before?.position ?? -1) ? rowsFor(id, position, page!, since!, null) : []
    return before && OVER.includes(status)
      ? rowsFor(id, before.position + 1, '(End)', before.left!, null)
      : []
  })
}
