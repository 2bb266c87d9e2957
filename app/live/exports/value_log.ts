// The writes of some cohorts as consent lets a team see them, fixed at one moment.
import { setImmediate } from 'node:timers/promises'
import db from '@adonisjs/lucid/services/db'
import type { Selection } from '#app/exports/selection'
import { GROUP_FIELD } from '#app/live/erasure'
import { hiddenSeats } from '#app/live/exports/visibility'
import { type Whereabouts, whereabouts } from '#app/live/monitor'
import Cohort from '#models/cohort'
import { plain } from '#protocol/server/values'

const ROWS_AT_ONCE = 1000
/** No query looks at more turns than this, however few of their rows it wants. */
const TURNS_AT_ONCE = 100
const MOST_NAMED = 500

/** uproot's names for the kinds of owner. Its session is a cohort, and its models hold the chats. */
export const KINDS = { player: 'session', group: 'group', session: 'cohort', model: 'chat' }
export type Kind = keyof typeof KINDS

export interface Write {
  owner: Owner
  seq: number
  field: string
  data: unknown
  context: string
  /** Seconds since 1970. */
  time: number
  unavailable: boolean
}

export interface Owner {
  key: string
  /** Such as `player/<cohort>/<name>`. */
  storage: string
  seat?: Whereabouts
}

/** Some owners of one cohort, and their writes in order. */
export interface Batch {
  owners: Owner[]
  writes(): AsyncGenerator<Write[]>
}

export interface Snapshot {
  cohort: Cohort
  seats: Whereabouts[]
  hidden: Set<number>
  /** The cohort's last turn. */
  version: number
  /** The fields of each owner that can be shown. */
  fields: Map<string, Set<string>>
}

const FILTERED: Record<string, string> = { [GROUP_FIELD]: 'group', _uproot_session: 'session' }

export class ValueLog {
  private constructor(
    readonly snapshots: Snapshot[],
    private filters: boolean
  ) {}

  /** With `filters`, a session's group and cohort are in the fields `group` and `session`. */
  static async of(selection: Selection, only?: Cohort, filters = true): Promise<ValueLog> {
    const { study, mode } = selection
    const cohorts = only
      ? [only]
      : await Cohort.query().where({ study_id: study.id, mode }).orderBy('id')
    const snapshots: Snapshot[] = []
    for (const cohort of cohorts) snapshots.push(await snapshotOf(selection, cohort))
    return new ValueLog(snapshots, filters)
  }

  get hasLabels(): boolean {
    return this.snapshots.some(({ seats }) => seats.some(({ label }) => label))
  }

  fields(kind: Kind): string[] {
    const names = this.snapshots.flatMap(({ fields }) =>
      [...fields].flatMap(([key, some]) => (key.startsWith(`${KINDS[kind]}/`) ? [...some] : []))
    )
    return [...new Set(names.map((name) => this.#named(name)))].sort()
  }

  /** Each batch is a pass over its cohort's log. `only` picks one owner by its key. */
  *batches(kind: Kind, size = Infinity, only?: string): Generator<Batch> {
    for (const snapshot of this.snapshots) {
      const all = ownersIn(snapshot, kind).filter(({ key }) => !only || key === only)
      for (let at = 0; at < all.length; at += size) {
        const owners = all.slice(at, at + size)
        yield { owners, writes: () => this.#writes(snapshot, kind, owners) }
      }
    }
  }

  #named(field: string): string {
    return this.filters && Object.hasOwn(FILTERED, field) ? FILTERED[field] : field
  }

  async *#writes(snapshot: Snapshot, kind: Kind, owners: Owner[]): AsyncGenerator<Write[]> {
    const { cohort, hidden, version } = snapshot
    const byKey = new Map(owners.map((owner) => [owner.key, owner]))
    const paths: Record<string, (value: unknown) => unknown> = {
      [GROUP_FIELD]: (group) => group && `group/${cohort.name}/${group}`,
      _uproot_session: () => `session/${cohort.name}`,
    }
    for (const turns of windowsOf(cohort, version)) {
      for (let after = 0, full = true; full;) {
        // SQLite answers without ever yielding, and participants have to get their turn.
        await setImmediate()
        const query = turns().where('id', '>', after).orderBy('version').orderBy('id')
        if (owners.length <= MOST_NAMED) query.whereIn('owner', [...byKey.keys()])
        else query.whereLike('owner', `${KINDS[kind]}/%`)
        const rows = await query.limit(ROWS_AT_ONCE)
        yield rows
          .filter(({ owner, seat }) => byKey.has(owner) && (kind === 'player' || !hidden.has(seat)))
          .map(({ id, owner, field, data, context, written_at: time }) => {
            const value = plain(JSON.parse(data ?? 'null'))
            return {
              ...{ owner: byKey.get(owner)!, seq: Number(id), field: this.#named(field), context },
              data: Object.hasOwn(paths, field) ? paths[field](value) : value,
              ...{ time: Date.parse(time) / 1000, unavailable: data === null },
            }
          })
        full = rows.length === ROWS_AT_ONCE
        after = rows.at(-1)?.id
      }
    }
  }
}

function* windowsOf({ id }: Cohort, version: number): Generator<() => ReturnType<typeof db.from>> {
  for (let first = 1; first <= version; first += TURNS_AT_ONCE) {
    const last = Math.min(first + TURNS_AT_ONCE - 1, version)
    yield () =>
      db.from('cohort_values').where('cohort_id', id).whereBetween('version', [first, last])
  }
}

function ownersIn({ cohort, seats, fields }: Snapshot, kind: Kind): Owner[] {
  const prefix = `${KINDS[kind]}/`
  const storage = `${kind}/${cohort.name}`
  if (kind === 'player')
    return seats
      .map((seat) => ({ key: prefix + seat.id, storage: `${storage}/${seat.uname}`, seat }))
      .filter(({ key }) => fields.has(key))
  return [...fields.keys()]
    .filter((key) => key.startsWith(prefix))
    .map((key) => Number(key.slice(prefix.length)))
    .sort((a, b) => a - b)
    .map((number) => ({
      key: prefix + number,
      storage: storage + { group: `/${number}`, model: `/chat-${number}`, session: '' }[kind],
    }))
}

async function snapshotOf(selection: Selection, cohort: Cohort): Promise<Snapshot> {
  const { version } = await cohort.refresh()
  const all = await whereabouts(cohort)
  const hidden = await hiddenSeats(selection.study, cohort, selection.rows())
  const barred = new Set([...hidden].map((number) => `session/${number}`))
  const fields = new Map<string, Set<string>>()
  for (const turns of windowsOf(cohort, version)) {
    await setImmediate()
    for (const { owner, field } of await turns().distinct('owner', 'field'))
      fields.set(owner, (fields.get(owner) ?? new Set()).add(field))
    // A group's values can repeat any member's answers, so they need the consent of all.
    for (const { owner, data } of hidden.size ? await turns().where('field', GROUP_FIELD) : [])
      if (barred.has(owner)) barred.add(`group/${plain(JSON.parse(data))}`)
  }
  for (const owner of barred) fields.delete(owner)
  return { cohort, seats: all.filter(({ id }) => !hidden.has(id)), hidden, version, fields }
}
