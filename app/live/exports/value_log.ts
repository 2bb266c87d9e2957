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

/** uproot's names for the kinds of owner. Its session is a cohort, and its models hold the chats. */
export const KINDS = { player: 'session', group: 'group', session: 'cohort', model: 'chat' }
export type Kind = keyof typeof KINDS

export interface Write {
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
  writes(): AsyncGenerator<Write[]>
}

export interface Snapshot {
  cohort: Cohort
  seats: Whereabouts[]
  hidden: Set<number>
  last: number
  /** The fields of each owner that can be shown. */
  fields: Map<string, string[]>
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
    const cohorts = only ? [only] : await Cohort.query().where({ study_id: study.id, mode }).orderBy('id')
    const snapshots: Snapshot[] = []
    for (const cohort of cohorts) snapshots.push(await snapshotOf(selection, cohort))
    return new ValueLog(snapshots, filters)
  }

  get hasLabels(): boolean {
    return this.snapshots.some(({ seats }) => seats.some(({ label }) => label))
  }

  fields(kind: Kind): string[] {
    const names = this.snapshots.flatMap(({ fields }) =>
      [...fields].flatMap(([key, some]) => (key.startsWith(`${KINDS[kind]}/`) ? some : []))
    )
    return [...new Set(names.map((name) => this.#named(name)))].sort()
  }

  *owners(kind: Kind): Generator<Owner> {
    for (const snapshot of this.snapshots) {
      const { cohort, seats, fields } = snapshot
      const seatsByNumber = new Map(seats.map((seat) => [seat.id, seat]))
      const numbers = [...fields.keys()]
        .filter((key) => key.startsWith(`${KINDS[kind]}/`))
        .map((key) => Number(key.split('/')[1]))
      for (const number of numbers.sort((a, b) => a - b)) {
        const key = `${KINDS[kind]}/${number}`
        const seat = kind === 'player' ? seatsByNumber.get(number) : undefined
        const name = { player: `/${seat?.uname}`, group: `/${number}`, model: `/chat-${number}`, session: '' }
        const storage = `${kind}/${cohort.name}${name[kind]}`
        yield { key, storage, seat, writes: () => this.#writes(snapshot, key) }
      }
    }
  }

  #named(field: string): string {
    return this.filters && Object.hasOwn(FILTERED, field) ? FILTERED[field] : field
  }

  async *#writes({ cohort, hidden, last }: Snapshot, owner: string): AsyncGenerator<Write[]> {
    const paths: Record<string, (value: unknown) => unknown> = {
      [GROUP_FIELD]: (group) => group && `group/${cohort.name}/${group}`,
      _uproot_session: () => `session/${cohort.name}`,
    }
    for (let after = 0; ;) {
      // SQLite answers without ever yielding, and participants have to get their turn.
      await setImmediate()
      const rows = await db
        .from('cohort_values')
        .where({ cohort_id: cohort.id, owner })
        .whereBetween('id', [after + 1, last])
        .orderBy('id')
        .limit(ROWS_AT_ONCE)
      yield rows
        .filter(({ seat }) => owner.startsWith('session/') || !hidden.has(seat))
        .map(({ id, field, data, context, written_at: time }) => {
          const value = plain(JSON.parse(data ?? 'null'))
          return {
            ...{ seq: Number(id), field: this.#named(field), context },
            data: Object.hasOwn(paths, field) ? paths[field](value) : value,
            ...{ time: Date.parse(time) / 1000, unavailable: data === null },
          }
        })
      if (rows.length < ROWS_AT_ONCE) return
      after = Number(rows.at(-1).id)
    }
  }
}

async function snapshotOf(selection: Selection, cohort: Cohort): Promise<Snapshot> {
  const values = () => db.from('cohort_values').where('cohort_id', cohort.id)
  const [{ newest }] = await values().max('id as newest')
  const last = Number(newest ?? 0)
  const all = await whereabouts(cohort)
  const hidden = await hiddenSeats(selection.study, cohort, selection.rows())
  const seats = all.filter(({ id }) => !hidden.has(id))

  // A group's values can repeat any member's answers, so they need the consent of all.
  const barred = new Set([...hidden].map((number) => `session/${number}`))
  const joinings = hidden.size ? await values().where('field', GROUP_FIELD).select('owner', 'data') : []
  for (const { owner, data } of joinings)
    if (barred.has(owner)) barred.add(`group/${plain(JSON.parse(data))}`)

  const fields = new Map<string, string[]>()
  for (const { owner, field } of await values().where('id', '<=', last).distinct('owner', 'field'))
    if (!barred.has(owner)) fields.set(owner, [...(fields.get(owner) ?? []), field])
  return { cohort, seats, hidden, last, fields }
}
