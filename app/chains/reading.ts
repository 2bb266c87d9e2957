import { setImmediate } from 'node:timers/promises'
import type { LucidModel, ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import type { Selection } from '#app/exports/selection'
import Chain from '#models/chain'
import ChainNode from '#models/chain_node'
import ChainTask from '#models/chain_task'
import ChainTrial from '#models/chain_trial'
import ChainVisit from '#models/chain_visit'

const ROWS_AT_ONCE = 500

/** A study's chains as consent lets its team see them. Every page and export of them goes through this. */
export class ChainReading {
  static async of(selection: Selection): Promise<ChainReading> {
    const { study, mode } = selection
    const tasks = await ChainTask.query().where({ studyId: study.id, mode }).orderBy('id')
    const rows = tasks.length
      ? await selection.rows().select('id', 'uuid').pojo<{ id: number; uuid: string }>()
      : []
    return new ChainReading(selection, tasks, new Map(rows.map(({ id, uuid }) => [id, uuid])))
  }

  private constructor(
    readonly selection: Selection,
    readonly tasks: ChainTask[],
    /** The uuid of each visible session. */
    readonly sessions: Map<number, string>
  ) {}

  /** A node's content is an answer too. It is withheld while any session that it was made from is hidden. */
  withholds({ sources }: Pick<ChainNode, 'sources'>): boolean {
    return sources.some((id) => !this.sessions.has(id))
  }

  /** A chain within a participant is hidden with their session. */
  chains(task: ChainTask): ModelQueryBuilderContract<typeof Chain> {
    return Chain.query()
      .where('task_id', task.id)
      .where((any) => any.where('owner', '<=', 0).orWhereIn('owner', this.#visible()))
  }

  visits(task: ChainTask): ModelQueryBuilderContract<typeof ChainVisit> {
    return ChainVisit.query().where('task_id', task.id).whereIn('session_id', this.#visible())
  }

  trials(task: ChainTask): ModelQueryBuilderContract<typeof ChainTrial> {
    return ChainTrial.query().where('task_id', task.id).whereIn('session_id', this.#visible())
  }

  async *nodes(task: ChainTask): AsyncGenerator<{ node: ChainNode; chain: Chain }> {
    for await (const chains of pagesOf(() => this.chains(task))) {
      const byId = new Map(chains.map((chain) => [chain.id, chain]))
      for await (const nodes of pagesOf(() =>
        ChainNode.query().whereIn('chain_id', [...byId.keys()])
      ))
        for (const node of nodes) yield { node, chain: byId.get(node.chainId)! }
    }
  }

  /** Each visible trial with its node. */
  async *trialsAtNodes(task: ChainTask): AsyncGenerator<{ trial: ChainTrial; node: ChainNode }> {
    for await (const trials of pagesOf(() => this.trials(task))) {
      const nodes = await ChainNode.query()
        .select('id', 'degree', 'sources')
        .whereIn(
          'id',
          trials.map(({ nodeId }) => nodeId)
        )
      const byId = new Map(nodes.map((node) => [node.id, node]))
      for (const trial of trials)
        if (byId.has(trial.nodeId)) yield { trial, node: byId.get(trial.nodeId)! }
    }
  }

  #visible() {
    return this.selection.rows().select('id')
  }
}

export async function* pagesOf<Model extends LucidModel>(
  query: () => ModelQueryBuilderContract<Model>
): AsyncGenerator<InstanceType<Model>[]> {
  for (let after = 0; ; await setImmediate()) {
    const page = await query().where('id', '>', after).orderBy('id').limit(ROWS_AT_ONCE)
    if (page.length) yield page
    if (page.length < ROWS_AT_ONCE) return
    after = page.at(-1)!.$primaryKeyValue as number
  }
}
