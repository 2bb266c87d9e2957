import { setImmediate } from 'node:timers/promises'
import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { watchLimit } from '#app/eligibility/limit'
import { notFound } from '#app/exceptions/refusal'
import { enqueue } from '#app/queue/enqueue'
import type { IncomingEvent } from '#app/sessions/read_events'
import { type SessionEvent, isExitSurvey } from '#protocol/session_log'

/** SQLite takes at most 500 rows in one insert. */
const ROWS_AT_ONCE = 400

interface Append {
  sessionId: number
  events: IncomingEvent[]
  done: PromiseWithResolvers<number>
}

interface Readings {
  study_id: number
  acknowledged: number
  exit_seq: number
  consented?: boolean
  completed?: boolean
  withdrawn?: boolean
}

let waiting: Append[] = []
let writing = false

/**
 * Stores each number once, and resolves after the commit to the highest number up to which all are
 * stored. Requests that arrive together share one commit.
 */
export function append(sessionId: number, events: IncomingEvent[]): Promise<number> {
  const done = Promise.withResolvers<number>()
  waiting.push({ sessionId, events, done })
  if (!writing) void drain()
  return done.promise
}

async function drain(): Promise<void> {
  writing = true
  while (waiting.length) {
    await setImmediate()
    const batch = waiting
    waiting = []
    await commit(batch)
  }
  writing = false
}

async function commit(batch: Append[]): Promise<void> {
  try {
    const acknowledged = await db.transaction(async (trx) => {
      const numbers: number[] = []
      for (const { sessionId, events } of batch) numbers.push(await write(trx, sessionId, events))
      return numbers
    })
    batch.forEach(({ done }, index) => done.resolve(acknowledged[index]))
  } catch (error) {
    if (batch.length === 1) return batch[0].done.reject(error)
    // One request's failure must not cost the others their save.
    for (const single of batch) await commit([single])
  }
}

async function write(
  trx: TransactionClientContract,
  id: number,
  events: IncomingEvent[]
): Promise<number> {
  const knex = trx.knexClient
  const readings: Readings | undefined = await knex('sessions')
    .where({ id })
    .forUpdate()
    .first('study_id', 'acknowledged', 'exit_seq')
  if (!readings) throw notFound()

  const fresh = new Map<number, IncomingEvent>()
  for (const incoming of events) {
    const { seq } = incoming.event
    if (seq > readings.acknowledged && !fresh.has(seq)) fresh.set(seq, incoming)
  }
  if (!fresh.size) return readings.acknowledged

  const now = new Date().toISOString()
  const rows = [...fresh.values()].map(({ event, body }) => ({
    ...{ session_id: id, seq: event.seq, type: event.type, body, received_at: now },
    frame: event.type === 'frame' ? event.frame : null,
  }))
  for (let start = 0; start < rows.length; start += ROWS_AT_ONCE) {
    const part = rows.slice(start, start + ROWS_AT_ONCE)
    const stored = await knex('events')
      .insert(part)
      .onConflict(['session_id', 'seq'])
      .ignore()
      .returning('seq')
    for (const { seq } of stored) note(readings, fresh.get(seq)!.event)
  }

  readings.acknowledged = await endOfUnbrokenRun(trx, id, readings.acknowledged)
  const { study_id: studyId, ...changed } = readings
  await knex('sessions').where({ id }).update(changed)
  if (readings.completed || readings.consented) await watchLimit(trx, studyId)
  if (readings.withdrawn) await enqueue(trx, 'purge_archives', {})
  return readings.acknowledged
}

function note(readings: Readings, event: SessionEvent): void {
  if (event.type === 'consent') readings.consented = true
  if (event.type === 'complete') readings.completed = true
  if (event.type === 'frame' && isExitSurvey(event.data) && event.seq > readings.exit_seq) {
    readings.exit_seq = event.seq
    readings.withdrawn = Boolean(event.data.withdrawal)
  }
}

async function endOfUnbrokenRun(
  trx: TransactionClientContract,
  id: number,
  from: number
): Promise<number> {
  for (let end = from; ;) {
    const later: number[] = await trx
      .knexClient('events')
      .where({ session_id: id })
      .where('seq', '>', end)
      .orderBy('seq')
      .limit(ROWS_AT_ONCE)
      .pluck('seq')
    for (const seq of later) {
      if (seq !== end + 1) return end
      end = seq
    }
    if (later.length < ROWS_AT_ONCE) return end
  }
}
