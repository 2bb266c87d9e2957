import type { SessionContext } from '../context.js'
import { type JsonObject, type Path, isObject } from '../json.js'
import { StudyError } from '../problems.js'
import type { Random } from '../random.js'
import type { Deal } from './balance.js'
import type { Budget } from './budget.js'
import type { Placeholders } from './placeholders.js'
import type { TrialList } from './trial_list.js'

/** A group or randomizer that is being resolved. */
export interface Container {
  name: string
  definition: JsonObject
  path: Path
  context: SessionContext
  random: Random
  budget: Budget
  /** How many frames the plan has before this container's. */
  position: number
  trials?: TrialList
  /** Appends an item's frames to the plan, and returns its record if it is a container too. */
  add(name: string, item: JsonObject, at: Path): unknown
  /** The same for a frame that `frames` defines under this name. */
  addNamed(key: string, at: Path): unknown
  placeholders(values: JsonObject): Placeholders
  deal(deal: Deal): number | undefined
}

/** Adds the frames that it chooses, and returns the record that goes into `conditions`. */
export type Randomizer = (container: Container) => unknown

export function objectsAt({ definition, path }: Container, key: string): JsonObject[] {
  const list = definition[key]
  if (!Array.isArray(list)) {
    throw new StudyError(`"${key}" is needed here, and has to be a list.`, { path: [...path, key] })
  }
  const index = list.findIndex((item) => !isObject(item))
  if (index >= 0) {
    const message = `Each item of "${key}" has to be written out in braces, not given by name.`
    throw new StudyError(message, { path: [...path, key, index] })
  }
  return list as JsonObject[]
}

export function commonProperties({ definition }: Container): JsonObject {
  return isObject(definition.commonFrameProperties) ? definition.commonFrameProperties : {}
}
