import type { SessionContext } from '../context.js'
import { type JsonObject, isObject } from '../json.js'
import { StudyError } from '../problems.js'
import { Random } from '../random.js'
import type { PlannedFrame } from '../resolver/resolve.js'
import type { FrameType } from '../run.js'
import { Assets } from './assets.js'
import {
  type Actor,
  type Decided,
  type FrameDefinition,
  type Simulated,
  readParameters,
  savedRows,
} from './frame.js'

export interface Answer extends Simulated<JsonObject> {
  type: FrameType
  /** The frame saves the names of its recordings, even if it makes none. */
  namesVideos: boolean
}

export type Means = Partial<Pick<Actor, 'decide' | 'timeline' | 'holds'>>

/** What a simulated participant does in a frame. Its own draws depend on the seed and the frame's id alone. */
export function answerWith(
  definition: FrameDefinition,
  frame: PlannedFrame,
  context: SessionContext,
  { decide = () => undefined, ...means }: Means = {}
): Answer {
  const { parameters } = readParameters(definition, frame)
  const simulated = definition.simulate(parameters, {
    ...{ ...means, decide, context, id: frame.id },
    random: new Random(context.seed, `${frame.id}/answer`),
    assets: new Assets(parameters),
  })
  const decided = definition.decisions ? undefined : decide('respond', parameters)
  const data = decided ? { ...simulated.data, ...fieldsOf(decided, 'respond') } : simulated.data
  return {
    ...simulated,
    seconds: secondsOf(decided, simulated.seconds),
    data: Object.assign(data, savedRows(definition, data, parameters)),
    type: definition.type,
    namesVideos: definition.records,
  }
}

export function fieldsOf({ value }: Decided, name: string): JsonObject {
  if (isObject(value)) return value
  throw misdecided(name, value, 'an object')
}

export function secondsOf(decided: Decided | undefined, otherwise: number): number {
  return typeof decided?.duration === 'number' ? decided.duration / 1000 : otherwise
}

/** A simulated participant can only do what a real one could. */
export function misdecided(name: string, value: unknown, wanted: string): StudyError {
  const given = JSON.stringify(value)?.slice(0, 200) ?? 'no value'
  return new StudyError(`${name} in simulate.ts gave ${given}, where the frame takes ${wanted}.`)
}
