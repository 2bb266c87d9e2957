import { type JsonObject, isObject } from '../json.js'
import type { OwnApi } from '../own.js'
import { StudyError } from '../problems.js'
import { type Randomizer, commonProperties, objectsAt } from './container.js'
import { next, random } from './one_of.js'
import { randomParameterSet } from './random_parameter_set.js'
import { TRIAL_LIST, trialList } from './trial_list.js'

const permute: Randomizer = (container) => {
  const options = objectsAt(container, 'frameOptions')
  const ordered = container.definition.orderedFrameOptions
    ? objectsAt(container, 'orderedFrameOptions')
    : []
  const order = container.random.shuffle([...options.keys()])

  order.forEach((index, position) => {
    const item = { ...commonProperties(container), ...options[index] }
    container.add(container.name, withOrdered(item, ordered[position]), ['frameOptions', index])
  })
  return { frameList: order.map((index) => options[index]) }
}

function withOrdered(item: JsonObject, ordered: JsonObject = {}): JsonObject {
  const [own, added] = [item.parameterSets, ordered.parameterSets]
  if (!Array.isArray(own) || !Array.isArray(added)) return { ...item, ...ordered }
  const parameterSets = own.map((set, i) => (isObject(set) ? { ...set, ...added[i] } : set))
  return { ...item, ...ordered, parameterSets }
}

const select: Randomizer = (container) => {
  const options = objectsAt(container, 'frameOptions')
  const which = container.definition.whichFrames ?? -1
  const whichFrames: unknown[] = which === -1 ? [...options.keys()] : [which].flat()

  whichFrames.forEach((choice, position) => {
    const index = Number(choice)
    if (!options[index]) {
      const message = `${JSON.stringify(choice)} is not among the frame options, which run from 0 to ${options.length - 1}.`
      throw new StudyError(message, { path: [...container.path, 'whichFrames'] })
    }
    const item = { ...commonProperties(container), ...options[index] }
    container.add(`${container.name}-${position}`, item, ['frameOptions', index])
  })
  return { whichFrames }
}

/** Its items have no name, and Lookit spells that "null" in their ids. */
export const group: Randomizer = (container) => {
  const records: JsonObject = {}
  objectsAt(container, 'frameList').forEach((item, index) => {
    const frame = { ...commonProperties(container), ...item }
    const record = container.add('null', frame, ['frameList', index])
    if (record !== null) records[index] = record
  })
  return records
}

export function ownRandomizer(own: OwnApi): Randomizer {
  return (container) => {
    const { name, definition, context, path } = container
    const choice = own.choose(definition, context, container.random.int(0, 2 ** 31))
    if (!Array.isArray(choice?.frames) || !choice.frames.every(isObject)) {
      throw new StudyError(
        `"${definition.sampler}" in frames/ has to return {frames}, a list of frames.`,
        { path }
      )
    }
    for (const frame of choice.frames)
      container.add(name, { ...commonProperties(container), ...frame }, [])
    return choice.conditions ?? {}
  }
}

export const RANDOMIZERS = new Map<unknown, Randomizer>([
  ['random-parameter-set', randomParameterSet],
  ['permute', permute],
  ['select', select],
  ['random', random],
  ['next', next],
  [TRIAL_LIST, trialList],
])
