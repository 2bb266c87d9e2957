// uproot's layouts of a value log.
import type { Kind, Owner, ValueLog, Write } from '#app/live/exports/value_log'
import { type JsonObject, dictionary } from '#protocol/json'

export interface Table {
  columns: string[]
  rows: AsyncIterable<JsonObject[]>
}

/** How many owners' rows are held at once, without and with rounds. */
const [OWNERS_AT_ONCE, OWNERS_BY_ROUND] = [2000, 100]
const OF_A_WRITE = ['!context', '!field', '!seq', '!storage', '!time', '!unavailable']
const OF_AN_OWNER = ['!seq', '!storage', '!time']
/** What says who a row is about, and so holds from one round to the next. */
const STANDING = ['group', 'session', 'member_id', 'label', '_uproot_group', '_uproot_session']

function byWrite(log: ValueLog, kind: Kind, valueColumn: (write: Write) => string): Table['rows'] {
  return (async function* () {
    for (const { writes } of log.batches(kind))
      for await (const some of writes())
        yield some.map((write) => ({
          ...{ '!context': write.context, '!field': write.field, '!seq': write.seq },
          ...{ '!storage': write.owner.storage, '!time': write.time },
          ...{ '!unavailable': write.unavailable, [valueColumn(write)]: write.data },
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
      for await (const [, rows] of statesOf(log, kind, by)) yield rows
    })(),
  }
}

export async function* statesOf(
  log: ValueLog,
  kind: Kind,
  by?: string
): AsyncGenerator<[Owner, JsonObject[]]> {
  for (const { owners, writes } of log.batches(kind, by ? OWNERS_BY_ROUND : OWNERS_AT_ONCE)) {
    const folds = new Map(owners.map((owner) => [owner, new Fold(by)]))
    for await (const some of writes()) for (const write of some) folds.get(write.owner)!.add(write)
    for (const [owner, fold] of folds) {
      const { seat, storage } = owner
      const ids = seat && { id: seat.id, response_uuid: seat.response_uuid }
      yield [owner, fold.states().map((state) => ({ ...state, ...ids, '!storage': storage }))]
    }
  }
}

/**
 * One owner's state in each round. A value from before the first round is in every one, unless a round
 * changes it. No round's own value is carried into the next, where it would pass for an answer.
 */
class Fold {
  #before = dictionary<unknown>()
  #current = this.#before
  #rounds = new Map<string, JsonObject>()
  #changed = new Set<string>()
  #standing = dictionary<unknown>()

  constructor(private by?: string) {}

  add({ field, data, unavailable, seq, time }: Write): void {
    if (field === this.by && !unavailable) {
      const key = JSON.stringify(data)
      this.#current = this.#rounds.get(key) ?? Object.assign(dictionary(), this.#standing)
      this.#rounds.set(key, this.#current)
    }
    if (STANDING.includes(field)) this.#standing[field] = data
    if (this.#rounds.size) this.#changed.add(field)
    if (unavailable) delete this.#current[field]
    else this.#current[field] = data
    Object.assign(this.#current, { '!seq': seq, '!time': time })
  }

  states(): JsonObject[] {
    if (!this.#rounds.size) return '!seq' in this.#before ? [this.#before] : []
    const kept = Object.entries(this.#before).filter(([field]) => !this.#changed.has(field))
    return [...this.#rounds.values()].map((state) => ({ ...Object.fromEntries(kept), ...state }))
  }
}
