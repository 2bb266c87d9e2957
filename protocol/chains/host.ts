// Runs in the sandbox, beside a study's server.ts. The portal calls it, and checks what comes back.
import type { AssetSources } from '../assets/sources.js'
import { type JsonObject, isObject } from '../json.js'
import { shuffle } from '../sampling/helpers.js'
import { responseOf } from '../timeline/records.js'
import type { Performance } from './performance.js'
import {
  type AnsweredTrial,
  type Candidate,
  type ChainNode,
  type Participant,
  type Processed,
  type StartNode,
  type TaskSource,
  type Trial,
} from './task.js'

export interface Made {
  definition: unknown
  assets?: AssetSources
}

export interface StartedChain extends Made {
  chain: unknown
  block: string
  participantGroup: string
}

export interface Judgment {
  score: number | null
  bonus: number
  feedback: JsonObject[]
  comparable: unknown
}

export const USUAL_NAME = 'default'

function framesOf(given: unknown, hook: string): JsonObject[] {
  const frames = [given ?? []].flat()
  if (frames.every((frame) => isObject(frame) && typeof frame.kind === 'string'))
    return frames as JsonObject[]
  throw new Error(`${hook} has to give a frame with a "kind", or a list of them`)
}

function numberOf(given: unknown, hook: string): number {
  if (Number.isFinite(given)) return given as number
  throw new Error(`${hook} has to give a number, not ${String(given)}`)
}

/** Each is given the task, and then what the portal sends. */
export const STEPS = {
  assets: (task: TaskSource): AssetSources => task.assets ?? {},

  start(task: TaskSource, participant: Participant | null): StartedChain[] {
    const { startNodes: given } = task
    const nodes: StartNode[] =
      (typeof given === 'function' ? given(participant) : given) ??
      Array.from({ length: task.chainCount! }, () => ({}))
    if (!Array.isArray(nodes) || !nodes.length || !nodes.every(isObject))
      throw new Error('startNodes has to give a list of {definition}, and at least one')
    return (nodes as StartNode[]).map((node, index) => {
      const at = { index, participant, balance: <T>(values: T[]) => values[index % values.length] }
      const chain = task.chainDefinition?.(at) ?? {}
      const definition = node.definition ?? task.start?.({ ...at, chain })
      if (definition === undefined || definition === null)
        throw new Error(`the start node ${index} has no "definition"`)
      const block = String(node.block ?? chain.block ?? USUAL_NAME)
      const participantGroup = String(node.participantGroup ?? chain.participantGroup ?? USUAL_NAME)
      const about = { number: index + 1, block, participantGroup, definition: chain }
      const made = task.nodeAssets?.({ degree: 0, definition, chain: about, assets: {} }, [])
      return { chain, block, participantGroup, definition, assets: { ...made, ...node.assets } }
    })
  },

  /** `blocks` holds each participant group with its blocks. */
  admit(task: TaskSource, who: Participant, blocks: [string, string[]][]) {
    const group = String(task.chooseParticipantGroup?.(who) ?? USUAL_NAME)
    const offered = new Map(blocks).get(group)
    if (!offered)
      throw new Error(`no chain has the participantGroup "${group}". See chooseParticipantGroup`)
    const participant = { ...who, group }
    const order = task.chooseBlockOrder?.([...offered], participant) ?? shuffle(offered)
    if (!Array.isArray(order) || order.some((block) => !offered.includes(block)))
      throw new Error(`chooseBlockOrder has to give a list from: ${offered.join(', ')}`)
    return { group, blocks: order, assets: task.sessionAssets?.(participant) }
  },

  /** Null for a chain that is filtered out. */
  rank: (task: TaskSource, candidates: Candidate[], who: Participant): (number | null)[] =>
    candidates.map((chain) =>
      task.filterChain && !task.filterChain(chain, who)
        ? null
        : numberOf(task.priority?.(chain, who) ?? 0, 'priority')
    ),

  makeTrial(task: TaskSource, node: ChainNode, participant: Participant): Made {
    const definition = task.makeTrial ? task.makeTrial(node, participant) : node.definition
    const trial = { ...node, definition, participant, isRepeat: false }
    return { definition, assets: task.trialAssets?.(trial) }
  },

  show(task: TaskSource, trial: Trial): JsonObject[] {
    const frames = framesOf(task.show(trial), 'show')
    if (!frames.length) throw new Error('show gave no frame')
    return frames
  },

  answer(task: TaskSource, trial: Trial, all: JsonObject[]): unknown {
    const data = all.at(-1)!
    return (task.answer ? task.answer(data, trial, all) : (data.value ?? responseOf(data))) ?? null
  },

  afterTrial: (task: TaskSource, trial: AnsweredTrial): Processed => task.afterTrial?.(trial) ?? {},

  judge(task: TaskSource, answered: AnsweredTrial): Judgment {
    const score = task.score ? numberOf(task.score(answered), 'score') : null
    const trial = { ...answered, score }
    return {
      score,
      bonus: numberOf(task.bonus?.(trial) ?? 0, 'bonus'),
      feedback: framesOf(task.feedback?.(trial), 'feedback'),
      comparable: (task.compareBy ? task.compareBy(trial.answer) : trial.answer) ?? null,
    }
  },

  grow(task: TaskSource, node: ChainNode, trials: AnsweredTrial[]): Made {
    const last = node.degree + 1 >= task.nodesPerChain
    const several = trials.length > 1 && last ? trials.map(({ answer }) => answer) : undefined
    const summary = task.summarize ? task.summarize(trials, node) : (several ?? trials[0].answer)
    const definition = task.next ? task.next(summary, node) : summary
    if (definition === undefined || definition === null)
      throw new Error('the next node has no definition')
    const child = { ...node, degree: node.degree + 1, definition }
    return { definition, assets: task.nodeAssets?.(child, trials) }
  },

  afterNode: (task: TaskSource, node: ChainNode): Processed & Partial<Made> =>
    task.afterNode?.(node) ?? {},

  finalBonus: (task: TaskSource, performance: Performance): number =>
    numberOf(task.finalBonus?.(performance) ?? 0, 'finalBonus'),
}

export type Steps = typeof STEPS
