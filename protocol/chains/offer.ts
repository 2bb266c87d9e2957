import type { JsonObject } from '../json.js'
import type { PlannedFrame } from '../resolver/resolve.js'
import type { Run } from '../run.js'

export const CHAIN_TRIALS = 'exp-chain-trials'

export interface TaskResult {
  trials: number
  /** Why they had to stop, if they did. */
  failed: string | null
  score: number | null
  bonus: number
  /** The pay for their trials' estimated time. */
  reward: number
}

/** What the server says comes next in a task. */
export type Offer = { frames: JsonObject[] } | { wait: true } | { result: TaskResult }

/** The server marks each frame with these, and finds the answers by them. */
export interface Marks {
  chain_task: string
  chain_step: number
  chain_trial: number
  /** Counts the frames of a step, from 1. */
  chain_frame?: number
}

/** The newest step of the task that is in the plan. Asking from there again is safe. */
export function lastStep({ log }: Run, task: string): number {
  const marks = log.frames.map(({ metadata }) => metadata as Partial<Marks> | undefined)
  return marks.findLast((mark) => mark?.chain_task === task)?.chain_step ?? 0
}

/** Puts the frames before the task's own, which so comes again after them. */
export function takeOffer(run: Run, frames: JsonObject[], { language }: PlannedFrame): void {
  const { position } = run.log
  run.insert(
    frames.map((frame, index) => ({
      ...(language !== undefined && { language }),
      ...frame,
      id: `${position + index}-${frame.id}`,
    })) as PlannedFrame[]
  )
}
