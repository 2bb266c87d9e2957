// What passes between a cohort's lane and the engine on its study's thread.
import type { JsonObject } from '#protocol/json'
import type { Field } from '#protocol/live/fields'
import type { ExitReason, Request } from '#protocol/live/messages'

/** A place in a part: the index taken at each level. */
export type Cursor = number[]

/** How often each wait has been passed, under its name with a # in front. */
export type Passes = Record<string, number>

export interface Membership {
  id: number
  type: string
  passed: Passes
}

/** A place to come back to, with the round that held there. */
export interface Bookmark {
  cursor: Cursor
  round?: string
}

/** Where a session stands. It is stored, and its values are not part of it. */
export interface SeatState {
  /** `leaving` and `opening` last only if a hook fails on the way from one page to the next. */
  stage: 'outside' | 'leaving' | 'opening' | 'page' | 'waiting' | 'exited'
  step: number
  initialised?: boolean
  part?: string
  finished: string[]
  cursor: Cursor
  /** The number whose shuffles it follows, if not its own. */
  order?: number
  /** The name of its page, how many it has been shown, and since when it is there. */
  page?: string
  shown: number
  since?: number
  deadline?: number
  /** The fields that a function gave for this page. */
  fields?: Record<string, Field>
  /** The pages that Back leads to. */
  trail: Bookmark[]
  /** The latest places at which the once-only hooks have run. */
  once: string[]
  /** The last wait that it passed, or the start of its round. A newcomer to its group starts here. */
  anchor?: Bookmark
  groups: Membership[]
  passed: Passes
  waitsFor?: number[]
  /** `<web process>/<socket>`. */
  connection?: string
  awaySince?: number
  dropped?: boolean
  headers?: Record<string, string>
  requests?: number
  /** The newest live call that was carried out. */
  call?: [client: string, id: number]
  /** Events that were sent while it was away. */
  inbox?: string[]
  messages?: string[]
  fault?: string
  exit?: { reason: ExitReason; message?: string }
  /** The step at which a simulated participant had nothing to do. */
  idle?: number
}

export interface GroupState {
  type: string
  members: number[]
  leader: number
  minSize: number
  /** The wait that formed it, if that one tops groups up. */
  toppedUpAt?: string
  passed: Passes
}

export interface CohortState {
  initialised?: boolean
  passed: Passes
  /** How many hooks have drawn random numbers. */
  draws: number
  /** Until when each web process counts as holding its sockets. */
  hosts: Record<string, number>
}

export type Intervention =
  | { action: 'advance' | 'revert' | 'end' | 'reload' | 'dropout' | 'initialize' }
  | { action: 'timeout'; delta: number }
  | { action: 'message'; message: string }
  | { action: 'fields'; fields: JsonObject; reload: boolean }
  | { action: 'group'; how: 'same_group' | 'reset' | 'by_size'; size?: number; shuffle?: boolean }
  /** Runs `newCohort` or `newSession`, whether or not it has run before. */
  | { action: 'new_cohort' | 'new_session' }

export type Command =
  | { type: 'connect'; seat: number; connection: string; headers: Record<string, string> }
  | { type: 'disconnect'; seat: number; connection: string }
  /** All of a web process's sockets, each with the step that it was last sent. */
  | { type: 'heartbeat'; host: string; sockets: [connection: string, seat: number, step: number][] }
  | {
      type: 'request'
      seat: number
      connection: string
      client: string
      id: number
      request: Request
      /** When it reached the portal. */
      at: number
    }
  | { type: 'intervene'; seats: number[]; user: number; intervention: Intervention }
  | { type: 'tick' }

export type ValueRow = [
  owner: string,
  field: string,
  /** Null for a deletion. */
  data: string | null,
  context: string,
  /** The session whose own action caused it. */
  seat: number | null,
  time: string,
]
export type VisitRow = [
  seat: number,
  position: number,
  page: string,
  entered: string,
  left: string,
  context: string,
]
export type EventRow = [kind: string, seat: number | null, user: number | null, detail: string]
/** A message for a socket. Without `text`, its session has gone on in another browser. */
export type Delivery = [connection: string, text?: string, step?: number]

export interface TurnInput {
  cohort: number
  now: number
  commands: Command[]
  /** The cohort is new to the thread. */
  opening?: { seed: number; mode: string; withHistory: boolean }
  roster?: { seats: [number: number, label: string | null][]; settings: string }
  /** What was stored since the thread last saw the cohort. */
  stored?: { states: [key: string, json: string][]; values: ValueRow[] }
}

export interface Changes {
  states: [key: string, json: string][]
  values: ValueRow[]
  visits: VisitRow[]
  events: EventRow[]
  deliveries: Delivery[]
  /** Why the command at each of these indexes was turned down. */
  refusals: [index: number, message: string][]
  dueAt: number | null
}

/** A cohort is loaded without its values' history until a hook first asks for it. */
export type TurnOutput = Changes | { needsHistory: true }
