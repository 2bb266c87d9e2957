import { randomInt } from 'node:crypto'
import { standingOfAll } from '#app/assets/standing'
import { type Trx, tell } from '#app/chains/task'
import { countOf } from '#app/site/lists'
import Chain, { type ChainState } from '#models/chain'
import ChainNode from '#models/chain_node'
import type ChainTask from '#models/chain_task'
import ChainTrial from '#models/chain_trial'

/** The reason of a trial or node that failed only because an earlier one did. */
export const PROPAGATED = 'propagated'

export function newLot(): number {
  return randomInt(2 ** 31 - 1)
}

/** The trials that hold a place at a node. */
export function holders(nodeId: number, client?: Trx) {
  return ChainTrial.query({ client }).where({ nodeId }).whereNull('failed').whereNull('repeat_of')
}

/** Works a chain's head and state out afresh. Call it, under the task's lock, after any change to the chain. */
export async function settle(client: Trx, task: ChainTask, chainId: number): Promise<void> {
  const { nodesPerChain, trialsPerNode } = task.rules
  const save = async (values: Partial<Chain> & { state: ChainState }): Promise<void> =>
    void (await Chain.query({ client })
      .where('id', chainId)
      .update({ ...values, lot: newLot() }))

  for (;;) {
    const head = await ChainNode.query({ client })
      .where({ chainId })
      .whereNull('failed')
      .orderBy('degree', 'desc')
      .first()
    if (!head) return save({ state: 'failed', headId: null, degree: 0, taken: 0 })
    const { id: headId, degree } = head
    if (degree >= nodesPerChain) return save({ state: 'full', headId, degree, taken: 0 })

    const standing = head.definition === null ? 'never' : await standingOfAll(head.assets, client)
    if (standing === 'never') {
      await cutAt(client, head, 'consent')
      continue
    }
    const taken = await countOf(holders(headId, client))
    const crowded = degree === nodesPerChain - 1 ? 'closing' : 'busy'
    const state =
      standing === 'later'
        ? 'held'
        : head.pending
          ? 'busy'
          : taken < trialsPerNode
            ? 'open'
            : crowded
    return save({ state, headId, degree, taken })
  }
}

/** Frees its place. If the chain has grown from its answer, and the task says so, all that followed fails too. */
export async function failTrial(
  client: Trx,
  task: ChainTask,
  { id }: { id: number },
  reason: string
): Promise<void> {
  const trial = await ChainTrial.query({ client }).where({ id }).whereNull('failed').first()
  if (!trial) return
  await trial.merge({ failed: reason, deadline: null }).save()
  if (trial.repeatOf !== null) return
  if (task.rules.propagateFailure) {
    const { degree } = await ChainNode.findOrFail(trial.nodeId, { client })
    await failFrom(client, trial.chainId, degree + 1)
  }
  await settle(client, task, trial.chainId)
  tell(client, task)
}

/** The chain reopens at the node's parent. At degree 0 it has none, and fails. */
export async function failNode(
  client: Trx,
  task: ChainTask,
  { id }: { id: number },
  reason: string
): Promise<void> {
  const node = await ChainNode.query({ client }).where({ id }).whereNull('failed').first()
  if (!node) return
  await cutAt(client, node, reason)
  await settle(client, task, node.chainId)
  tell(client, task)
}

/** The answers that made the node fail with it. They would only make it again, and they hold their parent's places. */
async function cutAt(client: Trx, node: ChainNode, reason: string): Promise<void> {
  await failFrom(client, node.chainId, node.degree)
  await ChainNode.query({ client }).where('id', node.id).update({ failed: reason })
  if (node.parentId) await holders(node.parentId, client).update({ failed: PROPAGATED })
}

async function failFrom(client: Trx, chainId: number, degree: number): Promise<void> {
  const nodes = () =>
    ChainNode.query({ client }).where({ chainId }).where('degree', '>=', degree).whereNull('failed')
  await ChainTrial.query({ client })
    .whereIn('node_id', nodes().select('id'))
    .whereNull('failed')
    .whereNull('repeat_of')
    .update({ failed: PROPAGATED, deadline: null })
  await nodes().update({ failed: PROPAGATED, pending: false })
}
