import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { type SessionEvent, exitAnswers } from '#protocol/session_log'

/** The columns of a session that follow from its events. */
export interface Readings {
  acknowledged: number
  exit_seq: number
  withdrawn_at: string | null
  sequence_length: number
  last_frame: string | null
  last_frame_seq: number
  consented?: boolean
  completed?: boolean
  withdrawn?: boolean
}

export const READ_COLUMNS = [
  'acknowledged',
  'exit_seq',
  'withdrawn_at',
  'sequence_length',
  'last_frame',
  'last_frame_seq',
]

/** As `exit_seq`, it keeps any later exit survey from taking a withdrawal back. */
export const FOR_GOOD = 2 ** 31 - 1

const ROWS_AT_ONCE = 400

/** Brings all but `acknowledged` up to date with events that have just been stored. */
export async function note(
  trx: TransactionClientContract,
  id: number,
  readings: Readings,
  events: SessionEvent[]
): Promise<void> {
  for (const event of events) {
    if (event.type === 'consent') readings.consented = true
    if (event.type === 'complete') readings.completed = true
    const exit = (event.type === 'frame' || event.type === 'amend') && exitAnswers(event.data)
    if (!exit || event.seq <= readings.exit_seq) continue
    readings.exit_seq = event.seq
    // SurveyJS gives a list of the boxes that were ticked.
    readings.withdrawn = [exit.withdrawal].flat().some(Boolean)
    readings.withdrawn_at = readings.withdrawn
      ? (readings.withdrawn_at ?? new Date().toISOString())
      : null
  }
  await measureSequence(trx, id, readings, events)
}

async function measureSequence(
  trx: TransactionClientContract,
  id: number,
  readings: Readings,
  events: SessionEvent[]
): Promise<void> {
  let frames: { seq: number; frame: string }[] = events
    .filter((event) => event.type === 'frame')
    .sort((a, b) => a.seq - b.seq)
  if (frames[0]?.seq < readings.last_frame_seq) {
    frames = await trx
      .from('events')
      .where({ session_id: id, type: 'frame' })
      .orderBy('seq')
      .select('seq', 'frame')
    Object.assign(readings, { sequence_length: 0, last_frame: null })
  }
  for (const { seq, frame } of frames) {
    if (frame !== readings.last_frame) readings.sequence_length++
    Object.assign(readings, { last_frame: frame, last_frame_seq: seq })
  }
}

export async function endOfUnbrokenRun(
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
