// What a session's exit, consent and erasure mean for the chains that it took part in.
import { ownFolder } from '#app/assets/register'
import { leave } from '#app/chains/endings'
import { failTrial, settle } from '#app/chains/settle'
import { type Trx, lockRow, tell } from '#app/chains/task'
import { enqueue } from '#app/queue/enqueue'
import Asset from '#models/asset'
import Chain from '#models/chain'
import ChainNode from '#models/chain_node'
import type ChainTask from '#models/chain_task'
import ChainTrial from '#models/chain_trial'
import ChainVisit from '#models/chain_visit'
import type Session from '#models/session'

async function inEachTask(
  client: Trx,
  sessionId: number,
  change: (task: ChainTask, visit: ChainVisit, trials: ChainTrial[]) => Promise<void>
): Promise<void> {
  for (const { id, taskId } of await ChainVisit.query({ client })
    .select('id', 'task_id')
    .where({ sessionId })
    .orderBy('task_id')) {
    const task = await lockRow(client, taskId)
    const trials = await ChainTrial.query({ client })
      .where({ sessionId, taskId })
      .orderBy('number', 'desc')
    await change(task, await ChainVisit.findOrFail(id, { client }), trials)
    tell(client, task)
  }
}

export function leaveTasks(client: Trx, sessionId: number): Promise<void> {
  return inEachTask(client, sessionId, (task, visit) => leave(client, task, visit))
}

/** After a ruling or a withdrawal: opens the chains that waited for it, and stops showing what may not be shown. */
export function reconsider(client: Trx, sessionId: number, rejected = false): Promise<void> {
  return inEachTask(client, sessionId, async (task, _, trials) => {
    if (rejected) await retract(client, task, trials)
    for (const chainId of new Set(trials.map((trial) => trial.chainId)))
      await settle(client, task, chainId)
  })
}

/** Fails the trials that no finished work of anyone else is built on. */
async function retract(client: Trx, task: ChainTask, trials: ChainTrial[]): Promise<void> {
  for (const trial of trials) {
    const chain = await Chain.findOrFail(trial.chainId, { client })
    const { degree } = await ChainNode.findOrFail(trial.nodeId, { client })
    if (chain.degree <= degree + 1) await failTrial(client, task, trial, 'consent')
  }
}

/** Before a session is deleted. Its trials go with it, and the nodes that were made from them lose their content. */
export async function forget(client: Trx, session: Session): Promise<void> {
  if (await Asset.findBy({ sessionId: session.id, kind: 'made' }, { client }))
    await enqueue(client, 'delete_videos', { prefix: ownFolder(session) })
  await inEachTask(client, session.id, async (task, _, trials) => {
    await retract(client, task, trials)
    await Chain.query({ client }).where({ taskId: task.id, owner: session.id }).delete()
    const chainIds = [...new Set(trials.map(({ chainId }) => chainId))]
    const nodes = await ChainNode.query({ client })
      .select('id', 'sources')
      .whereIn('chain_id', chainIds)
    const ids = nodes.filter(({ sources }) => sources.includes(session.id)).map(({ id }) => id)
    await ChainNode.query({ client }).whereIn('id', ids).update({ definition: null, assets: '{}' })
    await ChainTrial.query({ client })
      .whereIn('node_id', ids)
      .update({ definition: null, frames: null })
    for (const { id } of await Chain.query({ client }).select('id').whereIn('id', chainIds))
      await settle(client, task, id)
  })
}
