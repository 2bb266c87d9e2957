import { PASSED } from '#app/chains/endings'
import type { ChainReading } from '#app/chains/reading'
import { countOf } from '#app/site/lists'
import type Chain from '#models/chain'
import ChainNode from '#models/chain_node'
import type ChainTask from '#models/chain_task'
import { isObject } from '#protocol/json'

const MOST_LINES = 6
/** A longer chain is drawn by its newest nodes. */
const MOST_POINTS = 200

export interface TaskSummary {
  name: string
  chain_type: string
  nodes_per_chain: number
  chains: Record<string, number>
  /** The steps that its chains have taken, and can take. */
  steps: number
  steps_wanted: number
  participants: number
  finished: number
  failed_trials: number
  under_way: boolean
  fault: string | null
}

export async function summaryOf(reading: ChainReading, task: ChainTask): Promise<TaskSummary> {
  const states = await reading
    .chains(task)
    .groupBy('state')
    .select('state')
    .count('* as total')
    .sum('degree as steps')
    .pojo<{ state: string; total: string; steps: string }>()
  const all = (key: 'total' | 'steps'): number =>
    states.reduce((sum, row) => sum + Number(row[key]), 0)
  const { chainType, nodesPerChain } = task.rules
  return {
    ...{ name: task.name, chain_type: chainType, nodes_per_chain: nodesPerChain },
    chains: Object.fromEntries(states.map(({ state, total }) => [state, Number(total)])),
    ...{ steps: all('steps'), steps_wanted: all('total') * nodesPerChain },
    participants: await countOf(reading.visits(task)),
    finished: await countOf(reading.visits(task).where('failed', PASSED)),
    failed_trials: await countOf(reading.trials(task).whereNotNull('failed')),
    under_way: task.sweepAt !== null,
    // It can quote an answer, and whose is not known.
    fault:
      task.fault && (await hidesAnyone(reading, task))
        ? task.fault.replace(/^([^ ]+) .*/s, '$1 …')
        : task.fault,
  }
}

async function hidesAnyone(reading: ChainReading, task: ChainTask): Promise<boolean> {
  const last = await reading
    .visits(task)
    .clearWhere()
    .where('task_id', task.id)
    .orderBy('number', 'desc')
    .first()
  return (last?.number ?? 0) > (await countOf(reading.visits(task)))
}

export interface Path {
  chain: Chain
  failedNodes: number
  /** The points of an SVG line for each number in the nodes, within 100 by 100. */
  lines: string[]
  /** The newest definition. Null if it is withheld. */
  newest: string | null
}

export async function pathsOf(
  reading: ChainReading,
  task: ChainTask,
  chains: Chain[]
): Promise<Path[]> {
  const nodes = await ChainNode.query()
    .select('chain_nodes.*')
    .join('chains', 'chains.id', 'chain_id')
    .whereIn(
      'chain_id',
      chains.map(({ id }) => id)
    )
    .whereRaw('chain_nodes.degree > chains.degree - ?', [MOST_POINTS])
    .orderBy('chain_nodes.degree')
  const byChain = Map.groupBy(nodes, ({ chainId }) => chainId)
  const alive = (chain: Chain): ChainNode[] =>
    (byChain.get(chain.id) ?? []).filter(({ failed }) => !failed)
  const shown = (node: ChainNode): boolean => !reading.withholds(node)

  // One scale for each dimension, so that chains that converge look alike.
  const all = nodes
    .filter((node) => !node.failed && shown(node))
    .map(({ definition }) => numbersIn(definition))
  const ranges = Array.from({ length: MOST_LINES }, (_, line) => {
    const values = all.flatMap((numbers) => numbers[line] ?? [])
    return [Math.min(...values), Math.max(...values)]
  })
  const span = Math.min(task.rules.nodesPerChain, MOST_POINTS)

  return chains.map((chain) => {
    const path = alive(chain)
    const lines = ranges.map(([low, high], line) =>
      path.filter(shown).flatMap(({ degree, definition }) => {
        const value = numbersIn(definition)[line]
        if (value === undefined) return []
        const height = high > low ? (value - low) / (high - low) : 0.5
        return `${((100 * (degree - path[0].degree)) / span).toFixed(1)},${(95 - 90 * height).toFixed(1)}`
      })
    )
    const head = path.at(-1)
    return {
      chain,
      failedNodes: (byChain.get(chain.id)?.length ?? 0) - path.length,
      lines: lines.filter(({ length }) => length > 1).map((points) => points.join(' ')),
      newest: head && shown(head) ? inWords(head.definition) : null,
    }
  })
}

function stateIn(definition: unknown): unknown {
  return isObject(definition)
    ? (definition.vector ?? definition.current_state ?? definition)
    : definition
}

function numbersIn(definition: unknown): number[] {
  const state = stateIn(definition)
  return (isObject(state) ? Object.values(state) : [state].flat()).filter(
    (value) => typeof value === 'number'
  )
}

export function inWords(definition: unknown): string {
  const state = stateIn(definition)
  const rounded = (_: string, value: unknown): unknown =>
    typeof value === 'number' ? Number(value.toPrecision(4)) : value
  const text =
    typeof state === 'string' ? state : state === null ? '' : JSON.stringify(state, rounded)
  return text.length > 300 ? `${text.slice(0, 300)}…` : text
}
