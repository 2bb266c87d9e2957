import { setImmediate } from 'node:timers/promises'
import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { watchLimit } from '#app/eligibility/limit'
import { notFound } from '#app/exceptions/refusal'
import { enqueue } from '#app/queue/enqueue'
import type { IncomingEvent } from '#app/sessions/read_events'
import { READ_COLUMNS, type Readings, note } from '#app/sessions/readings'
import type { SessionEvent } from '#protocol/session_log'

/** SQLite takes at most 500 rows in one insert. */
const ROWS_AT_ONCE = 400

interface Append {
  sessionId: number
  events: IncomingEvent[]
  done: PromiseWithResolvers<number>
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
      for (const { sessionId, events } of batch)
        numbers.push(await storeEvents(trx, sessionId, events))
      return numbers
    })
    batch.forEach(({ done }, index) => done.resolve(acknowledged[index]))
  } catch (error) {
    if (batch.length === 1) return batch[0].done.reject(error)
    // One request's failure must not cost the others their save.
    for (const single of batch) await commit([single])
  }
}

export async function storeEvents(
  trx: TransactionClientContract,
  id: number,
  events: IncomingEvent[]
): Promise<number> {
  const knex = trx.knexClient
  const row = await knex('sessions')
    .where({ id })
    .forUpdate()
    .first('study_id', ...READ_COLUMNS)
  if (!row) throw notFound()
  const { study_id: studyId, ...readings } = row as Readings & { study_id: number }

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
  const added: SessionEvent[] = []
  for (let start = 0; start < rows.length; start += ROWS_AT_ONCE) {
    const part = rows.slice(start, start + ROWS_AT_ONCE)
    const stored = await knex('events')
      .insert(part)
      .onConflict(['session_id', 'seq'])
      .ignore()
      .returning('seq')
    for (const { seq } of stored) added.push(fresh.get(seq)!.event)
  }

  await note(trx, id, readings, added)
  await knex('sessions')
    .where({ id })
    .update({ ...readings, updated_at: now })
  if (readings.completed || readings.consented) await watchLimit(trx, studyId)
  if (readings.withdrawn) await enqueue(trx, 'purge_archives', {})
  return readings.acknowledged
}
