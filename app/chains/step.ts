import { savedOf, takeAnswer } from '#app/chains/answers'
import { type Party, choose } from '#app/chains/choose'
import {
  FAILED_CHECK,
  checkPerformance,
  failsTooOften,
  finish,
  trialsOf,
} from '#app/chains/endings'
import { noteFault, stopRehearsal } from '#app/chains/faults'
import { offerFeedback, present, reserve, reserveRepeat } from '#app/chains/hand_out'
import { openTask } from '#app/chains/open'
import { gather, ownerOf } from '#app/chains/parties'
import { type Task, locked, tell } from '#app/chains/task'
import { admit, isUnchanged, visitOf } from '#app/chains/visits'
import { type Wait, listen, startWaiting } from '#app/chains/waiting'
import { conflict, invalid } from '#app/exceptions/refusal'
import ChainTrial from '#models/chain_trial'
import type ChainVisit from '#models/chain_visit'
import type Session from '#models/session'
import type { Offer } from '#protocol/chains/offer'

import { StudyError } from '#protocol/problems'
import { Random } from '#protocol/random'

/** How long a request is held while there is nothing to offer. A player gives up on one after 20 s. */
const HOLD_MS = 12_000
const UNTIL_TOLD: Wait = { until: Infinity }

/** What comes in a task after the step that the player has. Asking again gives the same. */
export async function nextOffer(
  session: Session,
  name: string,
  after: number,
  gone: AbortSignal
): Promise<Offer> {
  let task: Task | undefined
  try {
    task = await openTask(session, name)
    const end = Date.now() + HOLD_MS
    using news = listen(task.id, gone)
    while (Date.now() < end && !gone.aborted) {
      const visit = await visitOf(task, session)
      if (visit.result) return { result: visit.result }
      if (visit.step > after) return { frames: visit.offer! }
      const wait = await move(task, session, visit)
      if (wait) await news.next(Math.min(wait.until, end))
    }
    return { wait: true }
  } catch (error) {
    if (!(error instanceof StudyError)) throw error
    if (task) await noteFault(task, error)
    throw invalid(
      session.mode === 'live'
        ? "The study's script has failed. The lab can see why."
        : error.message
    )
  }
}

/** Takes one step towards the next offer, or says that it has to wait. Each step is saved, so a crash costs none. */
async function move(task: Task, session: Session, visit: ChainVisit): Promise<Wait | void> {
  if (!visit.blocks) return admit(task, session, visit, await ownerOf(task, session))

  const checksEach = task.settings.performanceCheck?.when === 'trial'
  const last = await ChainTrial.findBy({
    sessionId: session.id,
    taskId: task.id,
    number: visit.trials,
  })
  if (last?.status === 'reserved') return present(task, session, visit, last)
  if (last?.status === 'shown') {
    const saved = await savedOf(task, last)
    if (!saved.frames.length)
      throw conflict(`Trial ${last.number} has no answer in the session's log yet.`)
    return stopRehearsal(task, await takeAnswer(task, session, last, saved, visit))
  }
  if (last?.status === 'answered' && (checksEach || task.has('feedback'))) return UNTIL_TOLD
  if (last?.judgment?.feedback.length && visit.fedBack < last.number)
    return offerFeedback(task, visit, last)
  if (last && checksEach && !(await checkPerformance(task, visit)).passed)
    return finish(task, visit, FAILED_CHECK)
  if (last && (await failsTooOften(task, visit))) return finish(task, visit, 'failed_trials')

  if (!visit.repeats) return mainTrial(task, session, visit)
  if (visit.repeats.length) return reserveRepeat(task, visit)
  return (await trialsOf(visit).where('status', 'answered').first())
    ? UNTIL_TOLD
    : finish(task, visit)
}

async function mainTrial(task: Task, session: Session, visit: ChainVisit): Promise<Wait | void> {
  const {
    maxTrialsPerParticipant = Infinity,
    maxTrialsPerBlock = Infinity,
    maxWaitSeconds,
  } = task.settings
  if (visit.trials >= maxTrialsPerParticipant || !visit.blocks!.length)
    return endMainTrials(task, session, visit)

  const party = await gather(task, session, visit)
  if ('until' in party) return party
  const [leader] = party.visits
  const choice = leader.blockTrials >= maxTrialsPerBlock ? 'none' : await choose(task, party)
  if (typeof choice === 'object') return reserve(task, party, choice.pick)
  if (choice === 'busy') {
    const until = (await startWaiting(leader)) + 1000 * maxWaitSeconds
    if (Date.now() < until) return { until }
  }
  return nextBlock(task, party)
}

function nextBlock(task: Task, { visits }: Party): Promise<void> {
  return locked(task, async (client, row) => {
    if (!(await isUnchanged(client, visits))) return
    const values = { blocks: visits[0].blocks!.slice(1), blockTrials: 0, waitingSince: null }
    for (const visit of visits) await visit.useTransaction(client).merge(values).save()
    if (visits.length > 1) tell(client, row)
  })
}

async function endMainTrials(task: Task, session: Session, visit: ChainVisit): Promise<void> {
  const answered = await trialsOf(visit).select('number').whereNotNull('answered_at')
  const repeats = new Random(session.seed, `${task.row.seed}/repeats`)
    .shuffle(answered.map(({ number }) => number))
    .slice(0, task.settings.repeatTrials)
  await locked(task, async (client) => {
    if (await isUnchanged(client, [visit]))
      await visit.useTransaction(client).merge({ repeats, waitingSince: null }).save()
  })
}
