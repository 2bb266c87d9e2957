import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract as Trx } from '@adonisjs/lucid/types/database'
import { leaveTasks, reconsider } from '#app/chains/sessions'
import { watchLimit } from '#app/eligibility/limit'
import { notFound } from '#app/exceptions/refusal'
import { enqueue } from '#app/queue/enqueue'
import type { IncomingEvent } from '#app/sessions/read_events'
import { READ_COLUMNS, type Readings, endOfUnbrokenRun, note } from '#app/sessions/readings'
import type { Saver } from '#app/sessions/savers'
import { batched } from '#app/site/batches'
import { storedEvents } from '#app/site/metrics'
import { listOf, run, valuesOf } from '#app/site/plain_sql'
import type { SessionEvent } from '#protocol/session_log'
import { services } from '#start/services'

const ROWS_AT_ONCE = 400

interface Append {
  sessionId: number
  /** Without it, the events are the portal's own. */
  tokenHash?: string
  events: IncomingEvent[]
}

interface Log {
  readings: Readings & { id: number; study_id: number }
  tokenHash: string
  fresh: Map<number, IncomingEvent>
  added: SessionEvent[]
}

const commit = batched((batch: Append[]) => db.transaction((trx) => storeAll(trx, batch)))

/**
 * Stores each number once, and resolves after the commit to the highest number up to which all are
 * stored. Requests that arrive together share one commit. Null if the session is no longer the saver's.
 */
export function append({ id, tokenHash }: Saver, events: IncomingEvent[]): Promise<number | null> {
  return commit({ sessionId: id, tokenHash, events })
}

export async function storeEvents(
  trx: Trx,
  sessionId: number,
  events: IncomingEvent[]
): Promise<number> {
  const [acknowledged] = await storeAll(trx, [{ sessionId, events }])
  if (acknowledged === null) throw notFound()
  return acknowledged
}

/** Takes the same few statements however many sessions there are. */
async function storeAll(trx: Trx, batch: Append[]): Promise<(number | null)[]> {
  const logs = await lockLogs(trx, [...new Set(batch.map(({ sessionId }) => sessionId))])
  const targets = batch.map(({ sessionId, tokenHash, events }) => {
    const log = logs.get(sessionId)
    if (!log || (tokenHash !== undefined && tokenHash !== log.tokenHash)) return null
    for (const incoming of events) {
      const { seq } = incoming.event
      if (seq > log.readings.acknowledged && !log.fresh.has(seq)) log.fresh.set(seq, incoming)
    }
    return log
  })
  const now = new Date().toISOString()
  await insertFresh(trx, logs, now)
  const changed = [...logs.values()].filter(({ added }) => added.length)
  if (changed.length) await saveReadings(trx, changed, now)
  return targets.map((log) => log && log.readings.acknowledged)
}

/** In the order of their ids, so that two processes cannot wait for each other. */
async function lockLogs(trx: Trx, ids: number[]): Promise<Map<number, Log>> {
  const rows = await run<Log['readings'] & { token_hash: string }>(
    trx,
    `select id, study_id, token_hash, ${READ_COLUMNS} from sessions where id in ${listOf(ids.length)} ${services.database ? 'order by id for no key update' : ''}`,
    ids
  )
  return new Map(
    rows.map((readings) => [
      readings.id,
      { readings, tokenHash: readings.token_hash, fresh: new Map(), added: [] },
    ])
  )
}

async function insertFresh(trx: Trx, logs: Map<number, Log>, now: string): Promise<void> {
  const rows = [...logs].flatMap(([id, { fresh }]) =>
    [...fresh.values()].map(({ event, body }) => [
      id,
      event.seq,
      event.type,
      event.type === 'frame' ? event.frame : null,
      body,
      now,
    ])
  )
  for (let start = 0; start < rows.length; start += ROWS_AT_ONCE) {
    const part = rows.slice(start, start + ROWS_AT_ONCE)
    const stored = await run<{ session_id: number; seq: number }>(
      trx,
      `insert into events (session_id, seq, type, frame, body, received_at) values ${Array(part.length).fill(listOf(6))}
       on conflict do nothing returning session_id, seq`,
      part.flat()
    )
    for (const { session_id: id, seq } of stored)
      logs.get(id)!.added.push(logs.get(id)!.fresh.get(seq)!.event)
    trx.after('commit', () => storedEvents.inc(stored.length))
  }
}

async function saveReadings(trx: Trx, logs: Log[], now: string): Promise<void> {
  for (const { readings, fresh, added } of logs) {
    await note(trx, readings.id, readings, added)
    while (fresh.has(readings.acknowledged + 1)) readings.acknowledged++
  }
  // Events that came early may have been waiting behind a gap that is now closed.
  const joined = await run<{ session_id: number }>(
    trx,
    `select session_id from (${valuesOf(logs.length, 'integer', 'integer')}) as next
     cross join events where session_id = column1 and seq = column2`,
    logs.flatMap(({ readings }) => [readings.id, readings.acknowledged + 1])
  )
  for (const { readings } of logs)
    if (joined.some(({ session_id: id }) => id === readings.id))
      readings.acknowledged = await endOfUnbrokenRun(trx, readings.id, readings.acknowledged)

  await run(
    trx,
    `update sessions set updated_at = ?, acknowledged = column2, sequence_length = column3, last_frame_seq = column4, last_frame = column5
     from (${valuesOf(logs.length, 'integer', 'integer', 'integer', 'integer', 'text')}) as readings where id = column1`,
    [
      now,
      ...logs.flatMap(({ readings: one }) => [
        one.id,
        one.acknowledged,
        one.sequence_length,
        one.last_frame_seq,
        one.last_frame,
      ]),
    ]
  )
  for (const log of logs) await followMilestones(trx, log)
}

/** What happens once or twice in a session. */
async function followMilestones(trx: Trx, { readings, added }: Log): Promise<void> {
  const { id, study_id: studyId, consented, completed, withdrawn } = readings
  if (consented || completed || withdrawn !== undefined) {
    const columns = { exit_seq: readings.exit_seq, withdrawn_at: readings.withdrawn_at }
    await trx
      .knexClient('sessions')
      .where({ id })
      .update({ ...columns, consented, completed, withdrawn })
  }
  if (completed || consented) await watchLimit(trx, studyId)
  if (withdrawn) {
    await enqueue(trx, 'purge_archives', {})
    await reconsider(trx, id)
  }
  if (added.some((event) => event.type === 'global' && event.event.exitType === 'manualInterrupt'))
    await leaveTasks(trx, id)
}
