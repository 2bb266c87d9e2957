import { type JsonObject, isObject } from '../json.js'
import { StudyError } from '../problems.js'
import { type Randomizer, commonProperties, objectsAt } from './container.js'
import { randomParameterSet } from './random_parameter_set.js'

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
    if (record) records[index] = record
  })
  return records
}

export const RANDOMIZERS = new Map<unknown, Randomizer>([
  ['random-parameter-set', randomParameterSet],
  ['permute', permute],
  ['select', select],
])
