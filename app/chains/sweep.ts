import { savedOf, takeAnswer } from '#app/chains/answers'
import { watchUntil } from '#app/chains/deadlines'
import { leave } from '#app/chains/endings'
import { taskAt } from '#app/chains/open'
import { failTrial } from '#app/chains/settle'
import { locked } from '#app/chains/task'
import { fromNow } from '#app/site/clock'
import ChainTask from '#models/chain_task'
import ChainTrial from '#models/chain_trial'
import ChainVisit from '#models/chain_visit'
import Session from '#models/session'

/** Fails the trials whose time is up, ends the visits that were abandoned, and waits for the next deadline. */
export async function sweep(taskId: number): Promise<void> {
  const row = await ChainTask.find(taskId)
  const now = fromNow(0)
  if (!row?.sweepAt || row.sweepAt > now) return

  for (const trial of await ChainTrial.query().where({ taskId }).where('deadline', '<=', now)) {
    if (await rescue(row, trial)) continue
    await locked(row, async (client, fresh) => {
      const due = ChainTrial.query({ client }).where('id', trial.id).whereNotNull('deadline')
      if (await due.first()) await failTrial(client, fresh, trial, 'response_timeout')
    })
  }

  await locked(row, async (client, fresh) => {
    for (const visit of await ChainVisit.query({ client })
      .where({ taskId })
      .where('deadline', '<=', now))
      await leave(client, fresh, visit)
    await fresh.merge({ sweepAt: null }).save()
    for (const table of ['chain_trials', 'chain_visits']) {
      const next = await client
        .from(table)
        .where('task_id', taskId)
        .whereNotNull('deadline')
        .orderBy('deadline')
        .select('deadline')
        .first()
      if (next) await watchUntil(client, fresh, next.deadline)
    }
  })
}

/** An answer counts if it reached the log in time, even though its browser was closed before it could say so. */
async function rescue(row: ChainTask, trial: ChainTrial): Promise<boolean> {
  const session = trial.status === 'shown' && (await Session.find(trial.sessionId))
  const task = session && (await taskAt(row, session.revisionId))
  const saved = task && (await savedOf(task, trial))
  if (!saved || !saved.whole) return false
  await takeAnswer(task, session, trial, saved)
  return true
}
