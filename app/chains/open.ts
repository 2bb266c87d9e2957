import db from '@adonisjs/lucid/services/db'
import { register } from '#app/assets/register'
import { chainsOf, takeStep } from '#app/chains/script'
import { newLot } from '#app/chains/settle'
import { Task, type Trx, commonAssets, lockRow } from '#app/chains/task'
import { invalid } from '#app/exceptions/refusal'
import { enqueue } from '#app/queue/enqueue'
import { Recent } from '#app/site/recent'
import { newSecret } from '#app/site/secrets'
import type { Attached } from '#models/asset'
import type { BuildKind } from '#models/build'
import ChainTask, { RULES } from '#models/chain_task'
import Revision from '#models/revision'
import Session, { type Mode } from '#models/session'
import Study from '#models/study'
import type { StartedChain } from '#protocol/chains/host'
import { MOST_CHAINS, type Settings } from '#protocol/chains/settings'
import type { Participant } from '#protocol/chains/task'
import { StudyError } from '#protocol/problems'
import { didYouMean } from '#protocol/suggest'

const ROWS_AT_ONCE = 400

export type Start = Omit<StartedChain, 'assets'> & { assets: Attached }

const revisions = new Recent<[Revision, string]>(100)
const creating = new Map<string, Promise<ChainTask>>()

/** The task that a session means by this name. The first to arrive starts its chains. */
export async function openTask(session: Session, name: string): Promise<Task> {
  const [revision, uuid] = await revisions.get(String(session.revisionId), async () => [
    await Revision.findOrFail(session.revisionId),
    (await Study.findOrFail(session.studyId)).uuid,
  ])
  const { tasks } = await chainsOf(revision)
  const settings = tasks.get(name)
  if (!settings)
    throw invalid(`server.ts exports no task "${name}".${didYouMean(name, tasks.keys())}`)
  const row =
    (await ChainTask.findBy(keyOf(revision, session.mode, name))) ??
    (await createOnce(revision, session.mode, name, settings))
  return new Task(row, settings, revision, uuid)
}

/** Makes the assets that tasks start with and, for a deploy, the chains, so that no participant waits for that. */
export async function prepareTasks(revision: Revision, kind: BuildKind): Promise<void> {
  for (const [name, settings] of (await chainsOf(revision)).tasks) {
    await commonAssets(revision, name)
    if (kind === 'preview') {
      if (settings.chainType === 'across') await startsOf(revision, name, name, null)
      continue
    }
    const earlier = await ChainTask.findBy(keyOf(revision, 'live', name))
    if (earlier && earlier.revisionId !== revision.id) await dropIfUnused(earlier)
    if (!(await ChainTask.findBy(keyOf(revision, 'live', name))))
      await createOnce(revision, 'live', name, settings)
  }
}

function dropIfUnused({ id }: ChainTask): Promise<void> {
  return db.transaction(async (trx) => {
    const row = await lockRow(trx, id)
    const used = (table: string) => trx.from(table).where('task_id', id).select('id')
    // Erasure can leave a chain that has grown without any visit.
    if (
      !(await used('chain_visits').first()) &&
      !(await used('chains').where('degree', '>', 0).first())
    )
      await row.delete()
  })
}

function keyOf({ id, studyId }: Revision, mode: Mode, name: string) {
  return { studyId, mode, name, draft: mode === 'live' ? 0 : id }
}

function createOnce(
  ...[revision, mode, name, settings]: Parameters<typeof create>
): Promise<ChainTask> {
  const key = JSON.stringify(keyOf(revision, mode, name))
  if (!creating.has(key))
    creating.set(
      key,
      create(revision, mode, name, settings).finally(() => creating.delete(key))
    )
  return creating.get(key)!
}

async function create(
  revision: Revision,
  mode: Mode,
  name: string,
  settings: Settings
): Promise<ChainTask> {
  const key = keyOf(revision, mode, name)
  // A simulation's seed decides its first session's, and so its chains.
  const first =
    mode === 'simulated' &&
    (await Session.query().where({ studyId: key.studyId, mode }).orderBy('id').first())
  const seed = first ? `${name}/${first.seed}` : newSecret(16)
  const starts = settings.chainType === 'across' ? await startsOf(revision, name, seed, null) : []
  const rules = Object.fromEntries(
    RULES.map((rule) => [rule, settings[rule]])
  ) as ChainTask['rules']
  return db.transaction(async (client) => {
    await client.from('studies').where('id', key.studyId).forUpdate().select('id')
    const earlier = await ChainTask.findBy(key, { client })
    if (earlier) return earlier
    const row = await ChainTask.create(
      {
        ...key,
        revisionId: revision.id,
        rules,
        seed,
        blocks: blocksOf(starts),
        fault: null,
        sweepAt: null,
      },
      { client }
    )
    await addChains(client, row, starts, {
      owner: 0,
      sources: [],
      pending: settings.hooks.includes('afterNode'),
      revision: revision.id,
    })
    return row
  })
}

export async function startsOf(
  revision: Revision,
  name: string,
  seed: string,
  participant: Participant | null
): Promise<Start[]> {
  const starts = await takeStep(revision, name, 'start', [participant], `${seed}/start`)
  if (starts.length > MOST_CHAINS)
    throw new StudyError(`A task can have at most ${MOST_CHAINS} chains.`)
  const assets = await register(
    revision,
    starts.map((start) => start.assets)
  )
  return starts.map((start, index) => ({ ...start, assets: assets[index] }))
}

export function blocksOf(chains: Pick<Start, 'participantGroup' | 'block'>[]): ChainTask['blocks'] {
  return [...Map.groupBy(chains, ({ participantGroup }) => participantGroup)].map(
    ([group, own]) => [group, [...new Set(own.map(({ block }) => block))]]
  )
}

export async function addChains(
  trx: Trx,
  task: ChainTask,
  starts: Start[],
  {
    owner,
    sources,
    pending,
    revision,
  }: { owner: number; sources: number[]; pending: boolean; revision: number }
): Promise<void> {
  const knex = trx.knexClient
  const now = new Date().toISOString()
  for (let from = 0; from < starts.length; from += ROWS_AT_ONCE) {
    const part = starts.slice(from, from + ROWS_AT_ONCE)
    const chains: { id: number; number: number }[] = await knex('chains')
      .insert(
        part.map(({ participantGroup, block, chain }, index) => ({
          ...{ task_id: task.id, owner, number: from + index + 1, created_at: now },
          ...{ participant_group: participantGroup, block, definition: JSON.stringify(chain) },
          ...{ state: pending ? 'busy' : 'open', degree: 0, taken: 0, lot: newLot() },
        }))
      )
      .returning(['id', 'number'])
    const nodes: { id: number }[] = await knex('chain_nodes')
      .insert(
        chains.map(({ id, number }) => ({
          ...{
            chain_id: id,
            degree: 0,
            pending,
            sources: JSON.stringify(sources),
            created_at: now,
          },
          definition: JSON.stringify(starts[number - 1].definition),
          assets: JSON.stringify(starts[number - 1].assets),
        }))
      )
      .returning('id')
    await knex('chains')
      .whereIn(
        'id',
        chains.map(({ id }) => id)
      )
      .update({ head_id: knex('chain_nodes').select('id').whereRaw('chain_id = chains.id') })
    for (const { id } of pending ? nodes : [])
      await enqueue(trx, 'after_chain_node', { node: id, revision })
  }
}

/** The task of a row, as a given revision runs it. Null if that revision has no such task. */
export async function taskAt(row: ChainTask, revisionId: number): Promise<Task | null> {
  const revision = await Revision.findOrFail(revisionId)
  const settings = (await chainsOf(revision)).tasks.get(row.name)
  return settings
    ? new Task(row, settings, revision, (await Study.findOrFail(row.studyId)).uuid)
    : null
}
