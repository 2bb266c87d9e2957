// What a player and the portal say to each other on the socket `/play/v1/sessions/:id/live`.
import type { JsonObject } from '../json.js'
import type { Field } from './fields.js'

export const MAIN_PART = 'main'
export const MOST_CHAT_CHARACTERS = 5000
/** The codes with which the portal closes a socket for good. */
export const CLOSED = { refused: 4403, elsewhere: 4409 }

export const EXIT_REASONS = [
  'waited_too_long',
  'group_too_small',
  'dropped_out',
  'left',
  'ended',
] as const
export type ExitReason = (typeof EXIT_REASONS)[number]

export interface ChatLine {
  /** From 1, within the group. A view can already hold a line that is then also sent alone. */
  number: number
  from: string
  text: string
  own: boolean
}

/** What a session has before it. `step` changes whenever it moves. */
export type View = { step: number; messages?: string[] } & (
  | Shown
  /** In no part: before the first, or after those in `finished`. */
  | { kind: 'outside'; finished: string[] }
  | { kind: 'exit'; reason: ExitReason; message?: string }
  /** A hook failed on the way to a page. Only previews and simulations are told `detail`. */
  | { kind: 'fault'; detail?: string }
)

export interface Shown {
  kind: 'page' | 'wait'
  name: string
  title?: string
  html: string
  vars?: JsonObject
  script?: string
  fields?: Record<string, Field>
  /** What to fill the fields with. */
  values?: JsonObject
  back?: boolean
  nextButton?: string | false
  /** Milliseconds until the deadline. */
  remaining?: number
  chat?: ChatLine[]
}

/** After `{type: "hello", token}`. Each has an `id`, counted from 1 by the `client` that hello names. */
export type Request =
  | { type: 'enter'; part: string }
  | { type: 'submit'; step: number; values: JsonObject; timedOut?: boolean }
  | { type: 'back'; step: number }
  | { type: 'call'; step: number; name: string; data?: unknown }
  | { type: 'chat'; step: number; text: string }
  | { type: 'retry' }
  /** The session is over: `early` if the participant chose to stop. */
  | { type: 'leave'; early: boolean }
  /** A simulated participant has nothing to do, and would have the next deadline come now. */
  | { type: 'idle'; step: number }

/** The answer to a request, sent once all that it changed is on disk. Empty if it went well. */
export interface Reply {
  value?: unknown
  /** By field. Those for the whole page are under the empty name. */
  errors?: Record<string, string[]>
  /** `mayProceed` said no. */
  held?: boolean
  /** The request was for a page that the session has left. */
  stale?: boolean
  /** A hook failed, and nothing was changed. */
  fault?: { detail?: string }
}

export type Message =
  | { type: 'view'; view: View }
  | { type: 'reply'; id: number; reply: Reply }
  | { type: 'event'; event: string; data: unknown }
  | { type: 'chat'; line: ChatLine }
  | { type: 'reload' }
  /** Shows that the line is alive. */
  | { type: 'beat' }
