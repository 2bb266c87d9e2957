import type {
  Changes,
  CohortState,
  GroupState,
  SeatState,
  TurnInput,
  ValueRow,
} from '#app/live/engine/types'
import type { JsonObject } from '#protocol/json'

export const COHORT = 'cohort/0'
const CHAT_LINES_SHOWN = 200

/** Something with stored state. `key` also names it as the owner of values. */
interface Kept<State> {
  key: string
  id: number
  state: State
}
export type Seat = Kept<SeatState> & { label: string | null }
export type Group = Kept<GroupState>

export interface ChatEntry {
  number: number
  session: number
  from: string
  text: string
}

type Rows = Pick<Changes, 'values' | 'visits' | 'events' | 'deliveries'>

const noRows = (): Rows => ({ values: [], visits: [], events: [], deliveries: [] })

/** One cohort in memory, with what the current turn has changed and the means to take that back. */
export class Ledger {
  readonly seats = new Map<number, Seat>()
  readonly groups = new Map<number, Group>()
  readonly cohort: Kept<CohortState> = {
    key: COHORT,
    id: 0,
    state: { passed: {}, draws: 0, hosts: {} },
  }
  readonly chats = new Map<string, ChatEntry[]>()
  /** Every write, by owner and field, once a hook has needed that. */
  readonly history?: Map<string, ValueRow[]>
  /** The group that a seat was last seen to wait for. Any change to the seat takes it out. */
  readonly meetings = new Map<Seat, Group>()
  /** Groups that have not changed, and nor has any member, since their waits were last looked at. */
  readonly calm = new Set<Group>()
  /** What the turn has added so far. */
  rows = noRows()
  now = 0
  time = ''
  /** The session whose own hook is running. */
  actor: number | null = null
  #values = new Map<string, string>()
  #edited = new Set<Kept<unknown>>()
  #saved = new Set<Kept<unknown>>()
  #undo: (() => void)[] = []

  constructor(withHistory: boolean) {
    if (withHistory) this.history = new Map()
  }

  begin({ now, roster, stored }: TurnInput): void {
    this.now = now
    this.time = new Date(this.now).toISOString()
    if (roster || stored) for (const known of [this.meetings, this.calm]) known.clear()
    for (const [id, label] of roster?.seats ?? []) {
      const state: SeatState = {
        ...{ stage: 'outside', step: 0, shown: 0, passed: {} },
        ...{ finished: [], cursor: [], trail: [], once: [], groups: [] },
      }
      this.seats.set(id, { key: `session/${id}`, id, state, ...this.seats.get(id), label })
    }
    for (const [key, json] of stored?.states ?? []) {
      const [kind, number] = key.split('/')
      const id = Number(number)
      const state = JSON.parse(json)
      if (kind === 'group') this.groups.set(id, { key, id, state })
      else Object.assign((kind === 'cohort' ? this.cohort : this.seats.get(id)) ?? {}, { state })
    }
    for (const row of stored?.values ?? []) this.#apply(row)
    this.#undo = []
  }

  /** Hands over what the turn has changed. */
  end(): Rows & Pick<Changes, 'states'> {
    const states = [...this.#edited].map(({ key, state }): [string, string] => [
      key,
      JSON.stringify(state),
    ])
    const rows = this.rows
    this.rows = noRows()
    this.#edited.clear()
    return { ...rows, states }
  }

  /** Does all of `work` or, if it throws, none. Calls cannot be nested. */
  atomically<T>(work: () => T): T {
    const lengths = Object.values(this.rows).map((list) => [list, list.length] as const)
    this.#undo = []
    this.#saved.clear()
    try {
      return work()
    } catch (error) {
      for (const undo of this.#undo.reverse()) undo()
      for (const [list, length] of lengths) list.length = length
      throw error
    }
  }

  /** The state, to be changed. */
  edit<State>(kept: Kept<State>): State {
    if (!this.#saved.has(kept)) {
      const before = JSON.stringify(kept.state)
      this.#saved.add(kept)
      this.#undo.push(() => (kept.state = JSON.parse(before)))
    }
    this.#edited.add(kept)
    const seat = this.seats.get(kept.id)
    if (seat === (kept as unknown)) {
      this.meetings.delete(seat!)
      for (const { id } of seat!.state.groups) this.calm.delete(this.groups.get(id)!)
    } else this.calm.delete(kept as Group)
    return kept.state
  }

  /** The seats that the turn has changed so far, in their order. */
  get changedSeats(): Seat[] {
    const seats = [...this.#edited].filter((kept) => kept === this.seats.get(kept.id))
    return (seats as Seat[]).sort((a, b) => a.id - b.id)
  }

  addGroup(state: GroupState): Group {
    const id = this.groups.size + 1
    const group = { key: `group/${id}`, id, state }
    this.groups.set(id, group)
    this.#edited.add(group)
    this.#undo.push(() => (this.groups.delete(id), this.#edited.delete(group)))
    return group
  }

  /** The value as encoded JSON. */
  get(owner: string, field: string): string | undefined {
    return this.#values.get(`${owner}/${field}`)
  }

  read<T>(owner: string, field: string): T | undefined {
    const json = this.get(owner, field)
    return json === undefined ? undefined : JSON.parse(json)
  }

  /** Appends a write or, with null, a deletion. */
  set(owner: string, field: string, json: string | null, context: string): void {
    const row: ValueRow = [owner, field, json, context, this.actor, this.time]
    this.rows.values.push(row)
    this.#apply(row)
  }

  write(owner: string, field: string, encoded: unknown, context: string): void {
    this.set(owner, field, JSON.stringify(encoded), context)
  }

  log(kind: string, seat: Seat | null, detail: JsonObject, user: number | null = null): void {
    this.rows.events.push([kind, seat?.id ?? null, user, JSON.stringify(detail)])
  }

  #apply(row: ValueRow): void {
    const [owner, field, json] = row
    if (owner.startsWith('chat/')) {
      const before = this.chats.get(owner) ?? []
      this.chats.set(owner, [...before.slice(1 - CHAT_LINES_SHOWN), JSON.parse(json!)])
      return void this.#undo.push(() => this.chats.set(owner, before))
    }
    const key = `${owner}/${field}`
    const put = (value?: string | null): unknown =>
      typeof value === 'string' ? this.#values.set(key, value) : this.#values.delete(key)
    const before = this.#values.get(key)
    const past = this.history && (this.history.get(key) ?? this.history.set(key, []).get(key))
    put(json)
    past?.push(row)
    this.#undo.push(() => (put(before), past?.pop()))
  }
}
