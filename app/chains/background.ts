// The work that a task does as jobs, so that no participant waits for it unless they need its result.
import { register } from '#app/assets/register'
import { asReason, noteFault } from '#app/chains/faults'
import { finalize } from '#app/chains/finalize'
import { taskAt } from '#app/chains/open'
import { failNode, failTrial, settle } from '#app/chains/settle'
import { locked, tell } from '#app/chains/task'
import { Place } from '#app/chains/views'
import Chain from '#models/chain'
import ChainNode from '#models/chain_node'
import ChainTask from '#models/chain_task'
import ChainTrial from '#models/chain_trial'
import Session from '#models/session'

export async function afterTrial(id: number): Promise<void> {
  const trial = await ChainTrial.findBy({ id, status: 'answered' })
  if (!trial) return
  const session = await Session.findOrFail(trial.sessionId)
  const task = (await taskAt(await ChainTask.findOrFail(trial.taskId), session.revisionId))!
  const place = await Place.of(task, trial.nodeId)
  let fail: string | null
  try {
    const found = await task.call('afterTrial', id, await place.asTrial(trial))
    const [assets] = await register(task.revision, [found.assets], session)
    trial.merge({ analysis: found.analysis ?? null, assets: { ...trial.assets, ...assets } })
    fail = found.fail ? asReason(found.fail) : null
  } catch (error) {
    fail = await noteFault(task, error)
  }
  await finalize(task, session, place, trial, { fail })
}

export async function giveUpTrial(id: number, reason: string): Promise<void> {
  const trial = await ChainTrial.findBy({ id, status: 'answered' })
  if (!trial) return
  await locked({ id: trial.taskId }, async (client, row) => {
    await trial.useTransaction(client).merge({ status: 'final' }).save()
    await failTrial(client, row, trial, asReason(`background: ${reason}`))
    tell(client, row)
  })
}

async function taskOfPending(id: number): Promise<ChainTask | null> {
  const node = await ChainNode.findBy({ id, pending: true })
  return node && ChainTask.findOrFail((await Chain.findOrFail(node.chainId)).taskId)
}

export async function afterNode(id: number, revisionId: number): Promise<void> {
  const row = await taskOfPending(id)
  if (!row) return
  const task = (await taskAt(row, revisionId))!
  const place = await Place.of(task, id)
  const { node } = place
  let fail: string | null
  try {
    const found = await task.call(
      'afterNode',
      `${place.chain.number}/${node.degree}`,
      await place.asNode()
    )
    const source = await Session.find(node.sources.at(-1) ?? 0)
    const [assets] = await register(task.revision, [found.assets], source ?? undefined)
    node.merge({
      definition: found.definition ?? node.definition,
      assets: { ...node.assets, ...assets },
    })
    fail = found.fail ? asReason(found.fail) : null
  } catch (error) {
    fail = await noteFault(task, error)
  }
  await locked(row, async (client, fresh) => {
    if (!(await ChainNode.findBy({ id, pending: true }, { client }))) return
    await node.useTransaction(client).merge({ pending: false }).save()
    await (fail ? failNode(client, fresh, node, fail) : settle(client, fresh, node.chainId))
    tell(client, row)
  })
}

export async function giveUpNode(id: number, reason: string): Promise<void> {
  const row = await taskOfPending(id)
  if (row)
    await locked(row, (client, fresh) =>
      failNode(client, fresh, { id }, asReason(`background: ${reason}`))
    )
}
