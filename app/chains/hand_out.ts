import { forOwner } from '#app/assets/addresses'
import { register } from '#app/assets/register'
import type { Party } from '#app/chains/choose'
import { watchUntil } from '#app/chains/deadlines'
import { noteFault, stopRehearsal } from '#app/chains/faults'
import { failTrial, settle } from '#app/chains/settle'
import { type Task, type Trx, locked, tell } from '#app/chains/task'
import { Place, participantOf } from '#app/chains/views'
import { isUnchanged } from '#app/chains/visits'
import { fromNow } from '#app/site/clock'
import type Chain from '#models/chain'
import type ChainTask from '#models/chain_task'
import ChainTrial from '#models/chain_trial'
import type ChainVisit from '#models/chain_visit'
import type Session from '#models/session'
import type { Marks } from '#protocol/chains/offer'
import { type JsonObject, isObject } from '#protocol/json'

/** Takes a place at a chain's head for each of the party, or for none. */
export function reserve(
  task: Task,
  { visits }: Party,
  pick: (trx: Trx) => Promise<Chain | null>
): Promise<void> {
  return locked(task, async (client, row) => {
    const chain = (await isUnchanged(client, visits)) && (await pick(client))
    if (!chain) return
    const [{ blocks, blockTrials }] = visits
    for (const visit of visits) {
      visit.merge({ blocks, blockTrials: blockTrials + 1 })
      await addTrial(client, task, row, visit, { chainId: chain.id, nodeId: chain.headId! })
    }
    await settle(client, row, chain.id)
    // Whoever waits for a chain learns nothing from this, but the rest of a group does.
    if (visits.length > 1) tell(client, row)
  })
}

/** A repeat has its original's definition, assets and frames, and takes no place. */
export function reserveRepeat(task: Task, visit: ChainVisit): Promise<void> {
  return locked(task, async (client, row) => {
    if (!(await isUnchanged(client, [visit]))) return
    const [repeatOf, ...repeats] = visit.repeats!
    const where = { sessionId: visit.sessionId, taskId: task.id, number: repeatOf }
    const { chainId, nodeId, definition, assets, frames } = await ChainTrial.findByOrFail(where, {
      client,
    })
    visit.merge({ repeats })
    if (!frames) return void (await visit.useTransaction(client).save())
    const given = Object.entries(assets).filter(([key]) => !/^response(_\d+)?$/.test(key))
    await addTrial(client, task, row, visit, {
      ...{ chainId, nodeId, definition, frames, repeatOf },
      assets: Object.fromEntries(given),
    })
  })
}

async function addTrial(
  client: Trx,
  { settings }: Task,
  row: ChainTask,
  visit: ChainVisit,
  values: Partial<ChainTrial>
): Promise<void> {
  const deadline = fromNow(1000 * settings.responseTimeoutSeconds)
  const abandoned = settings.failTrialsOnExit ? fromNow(1000 * settings.abandonAfterSeconds) : null
  await visit
    .useTransaction(client)
    .merge({ trials: visit.trials + 1, waitingSince: null, deadline: abandoned })
    .save()
  await ChainTrial.create(
    {
      ...{ taskId: row.id, sessionId: visit.sessionId, number: visit.trials, status: 'reserved' },
      ...{ afterSeq: 0, assets: {}, deadline, ...values },
    },
    { client }
  )
  await watchUntil(client, row, abandoned && abandoned < deadline ? abandoned : deadline)
}

/** Has the script make a reserved trial's definition and frames, and offers them. */
export async function present(
  task: Task,
  session: Session,
  visit: ChainVisit,
  trial: ChainTrial
): Promise<void> {
  // It may have lost its place before anyone saw it.
  let fault = trial.failed
  if (!fault && !trial.frames)
    fault = await compose(task, session, visit, trial).then(
      () => null,
      (error) => noteFault(task, error)
    )
  const frames = fault ? null : await forOwner(session.id, trial.frames!)
  await locked(task, async (client, row) => {
    if (!(await isUnchanged(client, [visit]))) return
    const status = frames ? 'shown' : 'final'
    await trial.useTransaction(client).merge({ status, afterSeq: session.acknowledged }).save()
    await (frames
      ? offer(client, task, visit, frames, 'trial')
      : failTrial(client, row, trial, fault!))
  })
  stopRehearsal(task, fault)
}

async function compose(
  task: Task,
  session: Session,
  visit: ChainVisit,
  trial: ChainTrial
): Promise<void> {
  const place = await Place.of(task, trial.nodeId)
  const occasion = `${session.seed}/${trial.number}`
  trial.definition = place.node.definition
  if (task.has('makeTrial') || task.has('trialAssets')) {
    const made = await task.call(
      'makeTrial',
      occasion,
      await place.asNode(visit.assets),
      participantOf(visit)
    )
    const [assets] = await register(task.revision, [made.assets], session)
    trial.merge({ definition: made.definition ?? null, assets })
  }
  trial.frames = await task.call('show', occasion, await place.asTrial(trial, visit))
}

export async function offerFeedback(
  task: Task,
  visit: ChainVisit,
  trial: ChainTrial
): Promise<void> {
  const frames = await forOwner(visit.sessionId, trial.judgment!.feedback)
  await locked(task, async (client) => {
    if (await isUnchanged(client, [visit]))
      await offer(client, task, visit.merge({ fedBack: trial.number }), frames, 'feedback')
  })
}

async function offer(
  client: Trx,
  { row: { name }, settings }: Task,
  visit: ChainVisit,
  frames: JsonObject[],
  part: 'trial' | 'feedback'
): Promise<void> {
  const step = visit.step + 1
  const marks: Marks = { chain_task: name, chain_step: step, chain_trial: visit.trials }
  const expected = settings.expectedTrialsPerParticipant ?? settings.maxTrialsPerParticipant
  const done = visit.trials - (part === 'trial' ? 1 : 0)
  const marked = frames.map((frame, index) => ({
    ...{ showPreviousButton: false, csv: part === 'trial' ? name : null },
    ...(expected && { progress: Math.min(done / (expected + settings.repeatTrials), 1) }),
    ...frame,
    id: `${name}-${frame.id ?? part}`,
    metadata: {
      ...(isObject(frame.metadata) && frame.metadata),
      ...{ ...marks, chain_frame: index + 1 },
    },
  }))
  await visit.useTransaction(client).merge({ step, offer: marked }).save()
}
