// Who is where in a cohort, read from the database, so that any web process can tell.
import db from '@adonisjs/lucid/services/db'
import { hostOf } from '#app/live/engine/presence'
import { COHORT } from '#app/live/engine/ledger'
import type { CohortState, SeatState } from '#app/live/engine/types'
import { hiddenSeats } from '#app/live/exports/visibility'
import { personalLink } from '#app/live/seats'
import { liveServerOf } from '#app/server_scripts/script_thread'
import type Cohort from '#models/cohort'
import type Study from '#models/study'
import type { JsonObject } from '#protocol/json'
import type { ExitReason } from '#protocol/live/messages'

export type Status =
  | ExitReason
  | ('free' | 'not_started' | 'other_frames' | 'playing' | 'waiting' | 'fault' | 'finished')

export interface Whereabouts {
  id: number
  uname: string
  label: string | null
  url: string
  response_uuid: string | null
  status: Status
  /** The live page or, outside those, the frame that it saved last. */
  page: string | null
  /** How many live pages it was shown before this one. */
  show_page: number | null
  since: string | null
  deadline: string | null
  online: boolean
  group: number | null
}

const timeOf = (instant?: number): string | null =>
  instant ? new Date(instant).toISOString() : null

export async function whereabouts(cohort: Cohort): Promise<Whereabouts[]> {
  const rows = await db
    .from('seats')
    .leftJoin('sessions', 'sessions.id', 'seats.session_id')
    .where('cohort_id', cohort.id)
    .select('number', 'name', 'label', 'claimed', 'uuid', 'completed', 'last_frame', 'ruling')
    .orderBy('number')
  const stored = await db
    .from('cohort_states')
    .where('cohort_id', cohort.id)
    .whereRaw("owner not like 'group/%'")
  const states = new Map(stored.map(({ owner, state }) => [owner, JSON.parse(state)]))
  const hosts = (states.get(COHORT) as CohortState | undefined)?.hosts ?? {}
  const parts =
    (cohort.revisionId && (await liveServerOf(cohort.revisionId))?.parts.length) || Infinity

  return rows.map((row) => {
    const state: Partial<SeatState> = states.get(`session/${row.number}`) ?? {}
    const { exit, finished = [], dropped, fault, stage, connection } = state
    const verdicts: [unknown, Status][] = [
      [exit, exit?.reason ?? 'ended'],
      [finished.length >= parts || row.completed, 'finished'],
      [dropped, 'dropped_out'],
      [fault, 'fault'],
      [stage === 'waiting', 'waiting'],
      [stage === 'page', 'playing'],
      [row.uuid, 'other_frames'],
      [row.claimed, 'not_started'],
    ]
    return {
      id: row.number,
      uname: row.name,
      label: row.ruling === 'rejected' ? null : row.label,
      url: personalLink(cohort, row),
      response_uuid: row.uuid,
      status: verdicts.find(([holds]) => holds)?.[1] ?? 'free',
      page: state.page ?? row.last_frame,
      show_page: state.page ? state.shown! - 1 : null,
      since: timeOf(state.since),
      deadline: timeOf(state.deadline),
      online: Boolean(connection && hosts[hostOf(connection)] > Date.now()),
      group: state.groups?.at(-1)?.id ?? null,
    }
  })
}

export interface LogRow {
  id: number
  action: string
  seat: number | null
  user: string | null
  created_at: string
  extra: JsonObject
}

/** What has happened in a cohort, newest first. */
export async function logOfCohort(
  study: Study,
  cohort: Cohort,
  { before = Number.MAX_SAFE_INTEGER, limit = 200, quiet = false } = {}
): Promise<LogRow[]> {
  const hidden = await hiddenSeats(study, cohort)
  const rows = await db
    .from('cohort_events')
    .leftJoin('users', 'users.id', 'cohort_events.user_id')
    .where('cohort_id', cohort.id)
    .where('cohort_events.id', '<', before)
    .whereNotIn('kind', quiet ? ['released'] : [])
    .select('cohort_events.*', 'users.email')
    .orderBy('cohort_events.id', 'desc')
    .limit(limit)
  return rows.map(({ id, kind, seat, email, created_at: time, detail }) => {
    const extra = JSON.parse(detail)
    // An error can quote an answer, and a group's hook can quote anyone's.
    if (kind === 'fault' && (seat ? hidden.has(seat) : hidden.size))
      extra.message = 'The message is hidden until consent lets you see the data.'
    return { id: Number(id), action: kind, seat, user: email, created_at: time, extra }
  })
}
