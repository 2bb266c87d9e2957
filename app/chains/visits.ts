import { register } from '#app/assets/register'
import { addChains, blocksOf, startsOf } from '#app/chains/open'
import { type Task, type Trx, locked } from '#app/chains/task'
import { participantOf } from '#app/chains/views'
import { logOf } from '#app/sessions/logs'
import Chain from '#models/chain'
import ChainVisit from '#models/chain_visit'
import type Session from '#models/session'
import { USUAL_NAME } from '#protocol/chains/host'

export async function visitOf(task: Task, session: Session): Promise<ChainVisit> {
  const key = { taskId: task.id, sessionId: session.id }
  const known = await ChainVisit.findBy(key)
  if (known) return known
  const { store, conditions } = await logOf(session)
  await locked(task, async (client) => {
    const last = await ChainVisit.query({ client })
      .select('number')
      .where('task_id', task.id)
      .orderBy('number', 'desc')
      .first()
    const fresh = {
      ...{ number: (last?.number ?? 0) + 1, participant: { group: USUAL_NAME, store, conditions } },
      ...{ assets: {}, blocks: null, step: 0, trials: 0, blockTrials: 0, fedBack: 0 },
    }
    await ChainVisit.firstOrCreate(key, fresh, { client })
  })
  return ChainVisit.findByOrFail(key)
}

/** A player can ask twice at once, and a group's member acts for the others. Only the first to lock goes on. */
export async function isUnchanged(client: Trx, visits: ChainVisit[]): Promise<boolean> {
  const stateOf = ({ step, trials, blocks, repeats, failed }: ChainVisit): string =>
    JSON.stringify([step, trials, blocks, repeats, failed])
  for (const visit of visits) {
    const stored = await ChainVisit.query({ client })
      .select('step', 'trials', 'blocks', 'repeats', 'failed')
      .where('id', visit.id)
      .first()
    if (!stored || stateOf(stored) !== stateOf(visit)) return false
  }
  return true
}

/** Gives a newcomer their group, their order of blocks and, in a task within participants, their chains. */
export async function admit(
  task: Task,
  session: Session,
  visit: ChainVisit,
  owner: number
): Promise<void> {
  const { row, revision } = task
  const who = participantOf(visit)
  const own = (client?: Trx) =>
    Chain.query({ client }).where({ taskId: task.id, owner }).orderBy('number')
  if (owner && !(await own().first())) {
    const starts = await startsOf(revision, row.name, `${row.seed}/${session.seed}`, who)
    await locked(task, async (client, fresh) => {
      if (await own(client).first()) return
      const pending = task.has('afterNode')
      await addChains(client, fresh, starts, {
        owner,
        sources: [session.id],
        pending,
        revision: revision.id,
      })
    })
  }
  const offered = owner ? blocksOf(await own()) : row.blocks
  const { group, blocks, assets: sources } = await task.call('admit', session.seed, who, offered)
  const [assets] = await register(revision, [sources], session)
  await locked(task, async (client) => {
    if (!(await isUnchanged(client, [visit]))) return
    const participant = { ...visit.participant, group: String(group) }
    await visit
      .useTransaction(client)
      .merge({ participant, assets, blocks: blocks.map(String) })
      .save()
  })
}
