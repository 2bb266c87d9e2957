import db from '@adonisjs/lucid/services/db'
import type Session from '#models/session'
import type { JsonObject } from '#protocol/json'
import { type SessionEvent, SessionLog } from '#protocol/session_log'

export interface StoredEvent {
  event: SessionEvent
  receivedAt: string
}

/** A session's events in order, including any that arrived after a gap. */
export async function eventsOf(session: Session, options = { plan: true }): Promise<StoredEvent[]> {
  const query = (session.$trx ?? db)
    .from('events')
    .select('body', 'received_at')
    .where('session_id', session.id)
    .orderBy('seq')
  if (!options.plan) query.whereNot('type', 'plan')
  const rows: { body: string; received_at: string }[] = await query
  return rows.map((row) => ({
    event: JSON.parse(row.body) as SessionEvent,
    receivedAt: row.received_at,
  }))
}

/** What a session's events say. It leaves out the plan, which is large and holds no answer. */
export async function logOf(session: Session): Promise<SessionLog> {
  const events = await eventsOf(session, { plan: false })
  return new SessionLog(events.map(({ event }) => event))
}

/** Lookit keeps a jsPsych study's data as a list of rows, and any other's by frame. */
export function expDataOf(
  { kind }: Session,
  log: SessionLog,
  shown = (data: unknown): unknown => data
): JsonObject | unknown[] {
  const frames = [...new Set(log.sequence)].map((id) => [id, shown(log.expData[id])] as const)
  return kind === 'jspsych' ? frames.map(([, row]) => row) : Object.fromEntries(frames)
}
