import type { JsonObject } from '../json.js'
import { StudyError } from '../problems.js'
import { draw } from './balance.js'
import { type Container, type Randomizer, commonProperties } from './container.js'

export const TRIAL_LIST = 'trial-list'

export interface Sequence {
  id: string
  blocks: string[][]
  /** For each block, whether it changes place with the others that do. */
  movable: boolean[]
  shuffleTrials: boolean
}

/** A study's `trial.jsonl`, `instruction.jsonl` and `experimentFlow`, in one form. */
export interface TrialList {
  /** Each id with its frame. An id that is not here names a frame of the protocol. */
  frames: [string, JsonObject][]
  conditions: { name: string; sequences: Sequence[] }[]
}

/** Deals a condition, then one of its sequences, and adds that sequence's frames. */
export const trialList: Randomizer = (container) => {
  const { trials, random, path } = container
  if (!trials) {
    const message = "This sampler runs the study's trial.jsonl, and there is none."
    throw new StudyError(message, { path: [...path, 'sampler'] })
  }
  const { name: condition, sequences } = deal(container, trials.conditions, 'conditions')
  const { id: sequence, blocks, movable, shuffleTrials } = deal(container, sequences, condition)

  const frames = new Map(trials.frames)
  const isTrial = (id: string): boolean => frames.get(id)?.role === 'trial'
  const shuffled = <T>(items: T[], moves: (item: T) => boolean): T[] => {
    const moved = random.shuffle(items.filter(moves))
    return items.map((item) => (moves(item) ? moved.pop()! : item))
  }
  for (const block of shuffled([...blocks.keys()], (index) => movable[index])) {
    for (const id of shuffled(blocks[block], (one) => shuffleTrials && isTrial(one))) {
      const frame = frames.get(id)
      if (!frame) container.addNamed(id, [])
      else
        container.add(
          id,
          { ...commonProperties(container), ...frame, flow: { condition, sequence, block } },
          []
        )
    }
  }
  return { condition, seq_id: sequence }
}

function deal<T>(container: Container, options: T[], among: string): T {
  if (options.length === 1) return options[0]
  const definition = { balanced: true, ...container.definition }
  const path = [...container.path, among.slice(0, 200)]
  return options[
    draw(
      { ...container, definition, path },
      options.map(() => 1)
    )
  ]
}
