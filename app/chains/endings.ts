import { SCRIPT_ERROR } from '#app/chains/faults'
import { watchRecruitment } from '#app/chains/recruitment'
import { PROPAGATED, failTrial } from '#app/chains/settle'
import { type Task, type Trx, locked, tell } from '#app/chains/task'
import { isUnchanged } from '#app/chains/visits'
import type ChainTask from '#models/chain_task'
import ChainTrial from '#models/chain_trial'
import type ChainVisit from '#models/chain_visit'
import type { TaskResult } from '#protocol/chains/offer'
import { type Performance, performanceOf } from '#protocol/chains/performance'
import { sum } from '#protocol/chains/statistics'

export const PASSED = 'no'
export const FAILED_CHECK = 'performance_check'
const LEFT_EARLY = 'left_early'

export function trialsOf({ sessionId, taskId }: ChainVisit, client?: Trx) {
  return ChainTrial.query({ client }).where({ sessionId, taskId }).orderBy('number')
}

const byOwnFault = ({ failed }: ChainTrial): boolean => Boolean(failed) && failed !== PROPAGATED

export async function checkPerformance(
  { settings }: Task,
  visit: ChainVisit
): Promise<Performance> {
  if (!settings.performanceCheck) return { score: null, passed: true }
  const trials = await trialsOf(visit).select('number', 'repeat_of', 'judgment', 'failed')
  const checked = trials
    // A fault of the script is not the participant's.
    .filter(({ failed }) => !failed?.startsWith(SCRIPT_ERROR))
    .map((trial) => ({
      ...{ number: trial.number, repeatOf: trial.repeatOf, failed: byOwnFault(trial) },
      ...{ score: trial.judgment?.score ?? null, comparable: trial.judgment?.comparable ?? null },
    }))
  return performanceOf(settings.performanceCheck, checked)
}

/** Without this limit, a task whose trials all fail would never end. */
export async function failsTooOften({ settings }: Task, visit: ChainVisit): Promise<boolean> {
  const failed = await trialsOf(visit).select('failed').whereNotNull('failed')
  return failed.filter(byOwnFault).length >= settings.maxFailedTrials
}

/** Ends a visit with its result. `failed` is why it has to end early. */
export async function finish(
  task: Task,
  visit: ChainVisit,
  failed: string | null = null
): Promise<void> {
  const { timeEstimate, wagePerHour, failTrialsOnFailedCheck } = task.settings
  const performance = await checkPerformance(task, visit)
  failed ??= performance.passed ? null : FAILED_CHECK
  const final =
    task.has('finalBonus') && !failed ? await task.call('finalBonus', visit.number, performance) : 0
  await locked(task, async (client, row) => {
    if (!(await isUnchanged(client, [visit]))) return
    const tally = await tallyOf(client, visit)
    const reward = (tally.trials * timeEstimate * wagePerHour) / 3600
    const [bonus, score] = [cents(tally.bonus + Number(final)), performance.score]
    await close(client, visit, { ...tally, failed, score, bonus, reward: cents(reward) })
    if (failed === FAILED_CHECK && failTrialsOnFailedCheck)
      for (const trial of await trialsOf(visit, client)) await failTrial(client, row, trial, failed)
    if (!failed) await watchRecruitment(client, task, 'participants')
    tell(client, row)
  })
}

/** Frees the place of someone who has gone. Their answered trials stay, unless the task says otherwise. */
export async function leave(client: Trx, task: ChainTask, visit: ChainVisit): Promise<void> {
  if (visit.result) return
  const trials = trialsOf(visit, client)
  if (!task.rules.failTrialsOnExit) trials.whereIn('status', ['reserved', 'shown'])
  for (const trial of await trials) await failTrial(client, task, trial, LEFT_EARLY)
  await close(client, visit, {
    ...(await tallyOf(client, visit)),
    failed: LEFT_EARLY,
    score: null,
    reward: 0,
  })
  tell(client, task)
}

async function tallyOf(client: Trx, visit: ChainVisit): Promise<{ trials: number; bonus: number }> {
  const answered = await trialsOf(visit, client).select('judgment').whereNotNull('answered_at')
  return {
    trials: answered.length,
    bonus: cents(sum(answered.map(({ judgment }) => Number(judgment?.bonus) || 0))),
  }
}

async function close(client: Trx, visit: ChainVisit, result: TaskResult): Promise<void> {
  const values = {
    result,
    failed: result.failed ?? PASSED,
    offer: null,
    deadline: null,
    waitingSince: null,
  }
  await visit.useTransaction(client).merge(values).save()
}

function cents(amount: number): number {
  return Math.round(100 * amount) / 100
}
