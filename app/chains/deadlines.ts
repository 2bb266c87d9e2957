import type { Trx } from '#app/chains/task'
import { enqueue } from '#app/queue/enqueue'
import type ChainTask from '#models/chain_task'

/** Has the task's deadlines looked at by then. One job serves them all, and it outlasts a restart. */
export async function watchUntil(trx: Trx, task: ChainTask, time: string): Promise<void> {
  if (task.sweepAt && task.sweepAt <= time) return
  await task.useTransaction(trx).merge({ sweepAt: time }).save()
  await enqueue(trx, 'chain_deadlines', { task: task.id }, time)
}
