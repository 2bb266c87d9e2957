import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { newLot } from '#app/chains/settle'
import type { Task, Trx } from '#app/chains/task'
import { chainOf, participantOf } from '#app/chains/views'
import Chain, { type ChainState } from '#models/chain'
import ChainNode from '#models/chain_node'
import type ChainVisit from '#models/chain_visit'
import { Random } from '#protocol/random'

const AT_ONCE = 500

/** Those who get a trial together: one participant, or a group with its leader first. */
export interface Party {
  visits: ChainVisit[]
  /** Whose chains they take. See `Chain.owner`. */
  owner: number
}

/** `pick` finds the chain again under the task's lock, where another party may have taken the first. */
export type Choice = { pick(trx: Trx): Promise<Chain | null> } | 'busy' | 'none'

type Chains = ModelQueryBuilderContract<typeof Chain>

/** Looks for a chain in the leader's block. Without the script's filter or priority, an index finds it. */
export async function choose(task: Task, party: Party): Promise<Choice> {
  if (task.has('filterChain') || task.has('priority')) return chooseByScript(task, party)
  const pick = (client?: Trx): Promise<Chain | null> =>
    first(task, () => withRoom(task, party, client))
  if (await pick()) return { pick }
  // One query for both, because a busy chain may have opened since the last.
  const coming = offered(task, party).where((any) =>
    any.where('state', 'busy').orWhere((open) => hasRoom(open, task, party))
  )
  return (await coming.whereIn('state', ['open', 'busy']).select('id').first()) ? 'busy' : 'none'
}

async function first({ settings }: Task, query: () => Chains): Promise<Chain | null> {
  if (settings.balanceAcrossChains) return query().orderBy(['degree', 'taken', 'lot']).first()
  return (
    (await query().where('lot', '>=', newLot()).orderBy('lot').first()) ??
    query().orderBy('lot').first()
  )
}

async function chooseByScript(task: Task, party: Party): Promise<Choice> {
  const [leader] = party.visits
  const states: ChainState[] = ['open', 'busy']
  const all = new Random(newLot()).shuffle(await offered(task, party).whereIn('state', states))
  if (task.settings.balanceAcrossChains)
    all.sort((a, b) => a.degree - b.degree || a.taken - b.taken)

  const ranked: { chain: Chain; priority: number }[] = []
  for (let from = 0; from < all.length; from += AT_ONCE) {
    const part = all.slice(from, from + AT_ONCE)
    const heads = await ChainNode.query().whereIn(
      'id',
      part.map(({ headId }) => headId!)
    )
    const definitions = new Map(heads.map(({ id, definition }) => [id, definition]))
    const candidates = part.map((chain) => ({
      ...{ ...chainOf(chain), degree: chain.degree, trials: chain.taken },
      head: definitions.get(chain.headId!),
    }))
    const who = participantOf(leader)
    const priorities = await task.call(
      'rank',
      `${who.number}/${who.trials}/${from}`,
      candidates,
      who
    )
    part.forEach((chain, index) => {
      if (typeof priorities[index] === 'number') ranked.push({ chain, priority: priorities[index] })
    })
  }

  const room = task.settings.trialsPerNode - party.visits.length
  const open = ranked
    .filter(({ chain }) => chain.state === 'open' && chain.taken <= room)
    .sort((a, b) => b.priority - a.priority)
    .slice(0, AT_ONCE)
    .map(({ chain }) => chain)
  if (!open.length) return ranked.some(({ chain }) => chain.state === 'busy') ? 'busy' : 'none'
  return {
    async pick(client) {
      const still = await withRoom(task, party, client).whereIn(
        'id',
        open.map(({ id }) => id)
      )
      // The script has judged a head, and the chain may have grown since.
      const byHead = new Map(still.map((chain) => [chain.headId, chain]))
      return open.map(({ headId }) => byHead.get(headId)).find(Boolean) ?? null
    },
  }
}

function offered({ id, settings }: Task, { visits, owner }: Party, client?: Trx): Chains {
  const [{ participant, blocks }] = visits
  const query = Chain.query({ client }).where({
    ...{ taskId: id, owner },
    ...{ participantGroup: participant.group, block: blocks![0] },
  })
  if (settings.chainType === 'within' || settings.allowRevisits) return query
  return query.whereNotExists((trials) =>
    trials
      .from('chain_trials')
      .whereIn(
        'session_id',
        visits.map(({ sessionId }) => sessionId)
      )
      .whereColumn('chain_id', 'chains.id')
  )
}

function hasRoom(query: Chains, { settings }: Task, { visits }: Party): Chains {
  query.where('state', 'open')
  return visits.length > 1
    ? query.where('taken', '<=', settings.trialsPerNode - visits.length)
    : query
}

function withRoom(task: Task, party: Party, client?: Trx): Chains {
  return hasRoom(offered(task, party, client), task, party)
}
