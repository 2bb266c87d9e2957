import type { JsonObject } from '../json.js'
import { shuffle, uniform } from '../sampling/helpers.js'
import { kernelMode, mean, median } from './statistics.js'
import {
  type ChainTask,
  type Free,
  type StartNode,
  type TaskSource,
  type Trial,
  chains,
} from './task.js'

export interface GibbsState {
  vector: number[]
  initial_index: number
  active_index: number
  /** The order in which this chain takes its dimensions. */
  order: number[]
  /** In a trial: the slider runs from right to left. */
  reverse_scale?: boolean
}

export interface Dimension {
  min: number
  max: number
  step?: number
}

type Start = Partial<GibbsState>

export interface GibbsSource extends Omit<TaskSource<GibbsState>, 'show' | 'start' | 'startNodes'> {
  dimensions: Dimension[]
  /** A start for a coordinate, and for its slider. Without it, any value of its range. */
  randomSample?(index: number): number
  resample?: boolean
  randomReversal?: boolean
  shuffleDimensions?: boolean
  summary?: 'mean' | 'median' | 'kernelMode'
  kernelWidth?: number
  start?: TaskSource<Start>['start']
  startNodes?: TaskSource<Start>['startNodes']
  /** Parameters for the slider frame, such as its `content` and its stimulus. */
  slider?(trial: Trial<GibbsState>): JsonObject
  /** In place of the slider. Its answer has to be a number. */
  show?: TaskSource<GibbsState>['show']
}

/** Gibbs sampling with people: each trial sets one coordinate, given the others. */
export function gibbs({
  dimensions,
  randomSample = (index) => anyValueOf(dimensions[index]),
  resample = true,
  randomReversal = true,
  shuffleDimensions = false,
  summary = 'mean',
  kernelWidth,
  start,
  startNodes,
  slider,
  answer = (data) => data.value,
  ...source
}: GibbsSource): ChainTask {
  if (
    !Array.isArray(dimensions) ||
    !dimensions.length ||
    !dimensions.every((one) => one?.min < one?.max)
  )
    throw new Error('gibbs needs "dimensions", a list of {min, max}')
  const summaries = { mean, median, kernelMode: (all: number[]) => kernelMode(all, kernelWidth) }
  if (!Object.hasOwn(summaries, summary))
    throw new Error(`"summary" has to be mean, median or kernelMode, not "${summary}"`)
  if (kernelWidth !== undefined && !(kernelWidth > 0))
    throw new Error('"kernelWidth" has to be above 0')
  const indexes = [...dimensions.keys()]

  function first(given: Start = {}): GibbsState {
    const vector = given.vector ?? indexes.map((index) => randomSample(index))
    const index = given.initial_index ?? shuffle(indexes)[0]
    if (vector.length !== indexes.length || !indexes.includes(index))
      throw new Error(`a start needs a vector of ${indexes.length} and an initial_index within it`)
    const order = shuffleDimensions ? shuffle(indexes) : indexes
    return { ...given, vector, initial_index: index, active_index: index, order }
  }
  const firsts = (nodes: StartNode<Start>[]): StartNode<GibbsState>[] =>
    nodes.map((node) => ({ ...node, definition: first(node.definition) }))

  return chains<GibbsState>({
    start: (at) => first(start?.(at)),
    startNodes:
      startNodes &&
      ((who) => firsts(typeof startNodes === 'function' ? startNodes(who) : startNodes)),
    makeTrial: ({ definition, definition: { vector, active_index: active } }) => ({
      ...definition,
      vector: resample ? vector.with(active, randomSample(active)) : vector,
      reverse_scale: randomReversal && Math.random() < 0.5,
    }),
    show(trial) {
      const { vector, active_index: activeIndex, reverse_scale: reverse } = trial.definition
      const { min, max, step } = dimensions[activeIndex]
      return {
        kind: 'exp-task-slider',
        ...{ min, max, step, start: vector[activeIndex], reverse, vector, activeIndex },
        ...slider?.(trial),
      }
    },
    answer(data, trial, all) {
      const value: Free = answer(data, trial, all)
      const { min, max } = dimensions[trial.definition.active_index]
      if (typeof value === 'number' && value >= min && value <= max) return value
      throw new Error(`the answer has to be from ${min} to ${max}, not ${JSON.stringify(value)}`)
    },
    summarize: (trials) => summaries[summary](trials.map((trial) => trial.answer)),
    next: (value, { definition, definition: { vector, active_index: active, order } }) => ({
      ...definition,
      vector: vector.with(active, value),
      active_index: order[(order.indexOf(active) + 1) % order.length],
    }),
    ...source,
  })
}

function anyValueOf({ min, max, step }: Dimension): number {
  if (!step) return uniform(min, max)
  const places = Math.floor((max - min) / step + 1e-6) + 1
  return Number((min + step * Math.floor(Math.random() * places)).toFixed(10))
}
