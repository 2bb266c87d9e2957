// uproot's layouts of a value log.
import type { Kind, Owner, ValueLog, Write } from '#app/live/exports/value_log'
import { type JsonObject, dictionary } from '#protocol/json'

export interface Table {
  columns: string[]
  rows: AsyncIterable<JsonObject[]>
}

const OF_A_WRITE = ['!context', '!field', '!seq', '!storage', '!time', '!unavailable']
const OF_AN_OWNER = ['!seq', '!storage', '!time']
/** What says who a row is about, and so holds from one round to the next. */
const STANDING = ['group', 'session', 'member_id', 'label', '_uproot_group', '_uproot_session']

function byWrite(log: ValueLog, kind: Kind, valueColumn: (write: Write) => string): Table['rows'] {
  return (async function* () {
    for (const { storage, writes } of log.owners(kind))
      for await (const some of writes())
        yield some.map((write) => ({
          ...{ '!context': write.context, '!field': write.field, '!seq': write.seq },
          ...{ '!storage': storage, '!time': write.time, '!unavailable': write.unavailable },
          [valueColumn(write)]: write.data,
        }))
  })()
}

export function ultralong(log: ValueLog, kind: Kind): Table {
  return { columns: [...OF_A_WRITE, '!data'].sort(), rows: byWrite(log, kind, () => '!data') }
}

export function sparse(log: ValueLog, kind: Kind): Table {
  const columns = [...OF_A_WRITE, ...log.fields(kind)]
  return { columns, rows: byWrite(log, kind, ({ field }) => field) }
}

/** A row for each owner or, with `by`, for each value that this field of it has had. */
export function latest(log: ValueLog, kind: Kind, by?: string): Table {
  const ids = kind === 'player' ? ['id', 'response_uuid'] : []
  return {
    columns: [...OF_AN_OWNER, ...[...new Set([...log.fields(kind), ...ids])].sort()],
    rows: (async function* () {
      for (const owner of log.owners(kind)) yield await statesOf(owner, by)
    })(),
  }
}

/**
 * A value from before the first round is in every row, unless a round changes it. No round's own
 * value is carried into the next, where it would pass for an answer.
 */
export async function statesOf({ storage, seat, writes }: Owner, by?: string): Promise<JsonObject[]> {
  const before = dictionary<unknown>()
  const rounds = new Map<string, JsonObject>()
  const changed = new Set<string>()
  const standing = dictionary<unknown>()
  let current = before
  for await (const some of writes()) {
    for (const { field, data, unavailable, seq, time } of some) {
      if (field === by && !unavailable) {
        const key = JSON.stringify(data)
        if (!rounds.has(key)) rounds.set(key, Object.assign(dictionary(), standing))
        current = rounds.get(key)!
      }
      if (STANDING.includes(field)) standing[field] = data
      if (current !== before) changed.add(field)
      if (unavailable) delete current[field]
      else current[field] = data
      Object.assign(current, { '!seq': seq, '!time': time })
    }
  }
  if (rounds.size) for (const field of changed) delete before[field]
  const ids = seat && { id: seat.id, response_uuid: seat.response_uuid }
  const states = rounds.size ? [...rounds.values()] : '!seq' in before ? [{}] : []
  return states.map((state) => ({ ...before, ...state, ...ids, '!storage': storage }))
}
