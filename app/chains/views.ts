// Rows as a task's hooks see them.
import type { Task } from '#app/chains/task'
import type { Attached } from '#models/asset'
import Chain from '#models/chain'
import ChainNode from '#models/chain_node'
import type ChainTrial from '#models/chain_trial'
import ChainVisit from '#models/chain_visit'
import type * as Seen from '#protocol/chains/task'

export function participantOf({ number, participant, trials }: ChainVisit): Seen.Participant {
  return { ...participant, number, trials }
}

export function chainOf({ number, block, participantGroup, definition }: Chain): Seen.Chain {
  return { number, block, participantGroup, definition }
}

/** A node with its chain, read once for all the hooks of a step. */
export class Place {
  static async of(task: Task, nodeId: number): Promise<Place> {
    const node = await ChainNode.findOrFail(nodeId)
    return new Place(task, node, await Chain.findOrFail(node.chainId))
  }

  private constructor(
    private task: Task,
    readonly node: ChainNode,
    readonly chain: Chain
  ) {}

  async asNode(before: Attached = {}, after: Attached = {}): Promise<Seen.ChainNode> {
    const { degree, definition, assets } = this.node
    return {
      ...{ degree, definition, chain: chainOf(this.chain) },
      assets: await this.task.assets(before, assets, after),
    }
  }

  async asTrial(trial: ChainTrial, known?: ChainVisit): Promise<Seen.AnsweredTrial> {
    const { definition, answer = null, analysis = null, judgment, sessionId } = trial
    const visit = known ?? (await ChainVisit.findByOrFail({ taskId: this.task.id, sessionId }))
    return {
      ...(await this.asNode(visit.assets, trial.assets)),
      ...{ definition, answer, analysis, score: judgment?.score ?? null },
      ...{ participant: participantOf(visit), isRepeat: trial.repeatOf !== null },
    }
  }
}
