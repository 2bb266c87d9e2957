import { register } from '#app/assets/register'
import { noteFault } from '#app/chains/faults'
import { watchRecruitment } from '#app/chains/recruitment'
import { failNode, failTrial, holders, settle } from '#app/chains/settle'
import { type Task, type Trx, locked, tell } from '#app/chains/task'
import type { Place } from '#app/chains/views'
import { enqueue } from '#app/queue/enqueue'
import ChainNode from '#models/chain_node'
import type ChainTask from '#models/chain_task'
import ChainTrial from '#models/chain_trial'
import type ChainVisit from '#models/chain_visit'
import type Session from '#models/session'
import type { AnsweredTrial } from '#protocol/chains/task'

type Growth = { child: Pick<ChainNode, 'definition' | 'assets' | 'sources'> } | { fault: string }

/**
 * Scores an answered trial and saves it. If it completes its node, the chain grows in the same
 * transaction. Gives the reason, if the script has failed something.
 */
export async function finalize(
  task: Task,
  session: Session,
  place: Place,
  trial: ChainTrial,
  { fail = null, visit }: { fail?: string | null; visit?: ChainVisit }
): Promise<string | null> {
  if (trial.answer !== null) {
    try {
      trial.judgment = await judge(task, place, trial, visit)
    } catch (error) {
      fail ??= await noteFault(task, error)
    }
  }
  const feeds = !fail && !trial.failed && trial.repeatOf === null
  const completedWith = async (client?: Trx): Promise<ChainTrial[] | null> => {
    const others = () => holders(trial.nodeId, client).where('status', 'final').orderBy('id')
    const missing = task.settings.trialsPerNode - 1
    if (!missing) return []
    return (await others()
      .select('id')
      .offset(missing - 1)
      .first())
      ? others()
      : null
  }
  const idsOf = (trials: ChainTrial[] | null): string | undefined =>
    trials?.map(({ id }) => id).join()

  // Another trial of the node may be saved while the script runs. Then it runs again.
  for (;;) {
    const peers = feeds ? await completedWith() : null
    const growth = peers && (await grow(task, session, place, [...peers, trial]))
    const saved = await locked(task, async (client, row) => {
      const stored = await ChainTrial.find(trial.id, { client })
      if (!stored || stored.status === 'final') return true
      const counts = feeds && !stored.failed
      if (counts && idsOf(await completedWith(client)) !== idsOf(peers)) return false

      await trial.useTransaction(client).merge({ status: 'final', deadline: null }).save()
      if (fail) await failTrial(client, row, trial, fail)
      if (counts && growth) await apply(client, task, row, place.node, growth)
      if (counts) await watchRecruitment(client, task, 'trials')
      tell(client, row)
      return true
    })
    if (saved) return fail ?? (growth && 'fault' in growth ? growth.fault : null)
  }
}

async function judge(
  task: Task,
  place: Place,
  trial: ChainTrial,
  visit?: ChainVisit
): Promise<ChainTrial['judgment']> {
  if ((['score', 'bonus', 'feedback', 'compareBy'] as const).some((hook) => task.has(hook)))
    return task.call('judge', trial.id, await place.asTrial(trial, visit))
  return { score: null, bonus: 0, feedback: [], comparable: trial.answer }
}

async function grow(
  task: Task,
  session: Session,
  place: Place,
  trials: ChainTrial[]
): Promise<Growth> {
  const { node, chain } = place
  const seen: AnsweredTrial[] = []
  for (const trial of trials.toSorted((a, b) => a.id - b.id)) seen.push(await place.asTrial(trial))
  try {
    const made = await task.call(
      'grow',
      `${chain.number}/${node.degree}/${session.seed}`,
      await place.asNode(),
      seen
    )
    const [assets] = await register(task.revision, [made.assets], session)
    const sources = [...new Set(trials.map(({ sessionId }) => sessionId))]
    return { child: { definition: made.definition ?? null, assets, sources } }
  } catch (error) {
    return { fault: await noteFault(task, error) }
  }
}

async function apply(
  client: Trx,
  task: Task,
  row: ChainTask,
  node: ChainNode,
  growth: Growth
): Promise<void> {
  if ('fault' in growth) {
    if (node.degree) return failNode(client, row, node, growth.fault)
    // A chain is not given up for one bad answer to its start.
    for (const trial of await holders(node.id, client))
      await failTrial(client, row, trial, growth.fault)
    return
  }
  const { chainId, id: parentId, degree } = node
  const pending = task.has('afterNode')
  const child = await ChainNode.create(
    { ...growth.child, chainId, parentId, degree: degree + 1, pending },
    { client }
  )
  if (pending)
    await enqueue(client, 'after_chain_node', { node: child.id, revision: task.revision.id })
  await settle(client, row, chainId)
}
