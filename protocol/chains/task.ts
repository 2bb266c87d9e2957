import type { Asset, AssetSources } from '../assets/sources.js'
import type { JsonObject } from '../json.js'
import { here } from '../server/bridge.js'
import type { Performance } from './performance.js'
import type { SettingsSource } from './settings.js'

// A study gives its definitions and answers whatever shape it likes, and should not have to declare it.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Free = any

export interface Participant {
  /** Counts the task's participants, from 1. */
  number: number
  group: string
  /** The session's store and conditions, as they were when it reached the task. */
  store: Record<string, Free>
  conditions: Record<string, Free>
  /** How many trials they have been given. */
  trials: number
}

export interface Chain {
  number: number
  block: string
  participantGroup: string
  definition: Free
}

export interface ChainNode<Definition = Free> {
  degree: number
  definition: Definition
  chain: Chain
  /** Its own, over those of the task and the study. */
  assets: Record<string, Asset>
}

export interface Trial<Definition = Free> extends ChainNode<Definition> {
  participant: Participant
  isRepeat: boolean
}

export interface AnsweredTrial<Definition = Free> extends Trial<Definition> {
  answer: Free
  /** What `afterTrial` gave. */
  analysis: Free
  score: number | null
}

export interface StartNode<Definition = Free> {
  definition?: Definition
  block?: string
  participantGroup?: string
  assets?: AssetSources
}

export interface Beginning {
  /** Counts the chains from 0: the study's, or one participant's own. */
  index: number
  /** Gives the values in turn, one to each chain. */
  balance<T>(values: T[]): T
  /** Only where the chains are their own. */
  participant: Participant | null
}

type Frames = JsonObject | JsonObject[]

export interface Hooks<Definition = Free> {
  startNodes?: StartNode<Definition>[] | ((who: Participant | null) => StartNode<Definition>[])
  start?(at: Beginning & { chain: Free }): Definition
  chainDefinition?(at: Beginning): Free
  chooseParticipantGroup?(participant: Participant): string
  chooseBlockOrder?(blocks: string[], participant: Participant): string[]
  filterChain?(chain: Candidate, participant: Participant): boolean
  /** The highest goes first. */
  priority?(chain: Candidate, participant: Participant): number
  makeTrial?(node: ChainNode<Definition>, participant: Participant): Definition
  show(trial: Trial<Definition>): Frames
  /** `data` is what the trial's last frame saved, and `all` what each did. */
  answer?(data: Free, trial: Trial<Definition>, all: Free[]): Free
  afterTrial?(trial: AnsweredTrial<Definition>): Processed | void
  score?(trial: AnsweredTrial<Definition>): number
  bonus?(trial: AnsweredTrial<Definition>): number
  feedback?(trial: AnsweredTrial<Definition>): Frames | null | undefined
  compareBy?(answer: Free): Free
  finalBonus?(performance: Performance): number
  summarize?(trials: AnsweredTrial<Definition>[], node: ChainNode<Definition>): Free
  next?(summary: Free, node: ChainNode<Definition>): Definition
  afterNode?(node: ChainNode<Definition>): (Processed & { definition?: Definition }) | void
  assets?: AssetSources
  sessionAssets?(participant: Participant): AssetSources
  /** `trials` are those that the node was made from. */
  nodeAssets?(node: ChainNode<Definition>, trials: AnsweredTrial<Definition>[]): AssetSources
  trialAssets?(trial: Trial<Definition>): AssetSources
}

export interface Candidate extends Chain {
  degree: number
  /** How many its head has. */
  trials: number
  head: Free
}

export interface Processed {
  analysis?: Free
  /** A reason fails the trial or node. */
  fail?: string | false | null
  assets?: AssetSources
}

export const HOOKS: readonly (keyof Hooks)[] = [
  ...(['startNodes', 'start', 'chainDefinition', 'chooseParticipantGroup'] as const),
  ...(['chooseBlockOrder', 'filterChain', 'priority', 'makeTrial', 'show', 'answer'] as const),
  ...(['afterTrial', 'score', 'bonus', 'feedback', 'compareBy', 'finalBonus'] as const),
  ...(['summarize', 'next', 'afterNode'] as const),
  ...(['assets', 'sessionAssets', 'nodeAssets', 'trialAssets'] as const),
]

export type TaskSource<Definition = Free> = SettingsSource & Hooks<Definition>

export class ChainTask {
  readonly place = here()

  constructor(readonly source: TaskSource) {}
}

/** Declares a task, for the `tasks` of `defineServer`. */
export function chains<Definition = Free>(source: TaskSource<Definition>): ChainTask {
  return new ChainTask(source)
}
