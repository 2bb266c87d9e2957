import db from '@adonisjs/lucid/services/db'
import { registerRecording } from '#app/assets/register'
import { noteFault } from '#app/chains/faults'
import { finalize } from '#app/chains/finalize'
import { type Task, locked } from '#app/chains/task'
import { Place } from '#app/chains/views'
import { enqueue } from '#app/queue/enqueue'
import type { Attached } from '#models/asset'
import ChainTrial from '#models/chain_trial'
import type ChainVisit from '#models/chain_visit'
import Recording from '#models/recording'
import type Session from '#models/session'
import { type JsonObject, isObject } from '#protocol/json'
import { SessionLog } from '#protocol/session_log'

export interface Saved {
  /** Each of the trial's frames that was saved, under its id. */
  frames: [string, JsonObject][]
  /** The participant has left the trial's last frame. */
  whole: boolean
}

/** A trial's answer is in the session's log, like any other, and is found there by its marks. */
export async function savedOf({ row }: Task, trial: ChainTrial): Promise<Saved> {
  const bodies: string[] = await db
    .from('events')
    .knexQuery.where('session_id', trial.sessionId)
    .where('seq', '>', trial.afterSeq)
    .whereIn('type', ['frame', 'piece'])
    .orderBy('seq')
    .pluck('body')
  const log = new SessionLog(bodies.map((body) => JSON.parse(body)))
  const marksOf = (data: unknown): JsonObject =>
    isObject(data) && isObject(data.metadata) ? data.metadata : {}
  const frames = Object.entries(log.expData).filter(
    ([, data]) =>
      marksOf(data).chain_task === row.name && marksOf(data).chain_trial === trial.number
  ) as Saved['frames']
  const [id, data] = frames.at(-1) ?? []
  return {
    frames,
    whole: marksOf(data).chain_frame === trial.frames?.length && log.openFrame !== id,
  }
}

/** Gives the reason, if the script has failed the trial. */
export async function takeAnswer(
  task: Task,
  session: Session,
  trial: ChainTrial,
  { frames }: Saved,
  visit?: ChainVisit
): Promise<string | null> {
  const place = await Place.of(task, trial.nodeId)
  trial.assets = { ...trial.assets, ...(await recordingsOf(task, session, frames)) }
  trial.answeredAt = new Date().toISOString()
  try {
    const all = frames.map(([, data]) => data)
    trial.answer = await task.call('answer', trial.id, await place.asTrial(trial, visit), all)
  } catch (error) {
    return finalize(task, session, place, trial, { fail: await noteFault(task, error), visit })
  }
  if (!task.has('afterTrial')) return finalize(task, session, place, trial, { visit })

  await locked(task, async (client) => {
    if (!(await ChainTrial.findBy({ id: trial.id, status: 'shown' }, { client }))) return
    await trial.useTransaction(client).merge({ status: 'answered', deadline: null }).save()
    await enqueue(client, 'after_chain_trial', { trial: trial.id })
  })
  return null
}

async function recordingsOf(
  task: Task,
  session: Session,
  frames: Saved['frames']
): Promise<Attached> {
  if (!session.hasVideo) return {}
  const recordings = await Recording.query()
    .where({ sessionId: session.id, consent: false, finished: true })
    .whereIn(
      'frame',
      frames.map(([id]) => id)
    )
    .orderBy('id')
  const attached: Attached = {}
  for (const [index, recording] of recordings.entries())
    attached[index ? `response_${index + 1}` : 'response'] = await registerRecording(
      session,
      recording,
      task.settings.personalRecordings
    )
  return attached
}
