import { type JsonObject, isObject } from '../json.js'
import { StudyError } from '../problems.js'
import { bandOf, draw } from './balance.js'
import { type Container, type Randomizer, commonProperties, objectsAt } from './container.js'
import { deepMerge } from './merge.js'

export const randomParameterSet: Randomizer = (container) => {
  const { name, path, budget } = container
  const sets = objectsAt(container, 'parameterSets')
  if (!sets.length) {
    throw new StudyError('"parameterSets" needs at least one set.', {
      path: [...path, 'parameterSets'],
    })
  }

  const conditionNum =
    carriedOver(container, sets.length) ?? draw(container, weights(container, sets.length))
  const placeholders = container.placeholders(sets[conditionNum])

  objectsAt(container, 'frameList').forEach((item, index) => {
    const frame = budget.copy(deepMerge(commonProperties(container), item)) as JsonObject
    placeholders.fill(frame, [...path, 'frameList', index])
    container.add(name, frame, ['frameList', index])
  })
  return { conditionNum, parameterSet: sets[conditionNum] }
}

/** The set that follows from the child's last consented session, if the protocol asks for that. */
function carriedOver({ name, definition, path, context }: Container, count: number): number | null {
  const rule = definition.conditionForAdditionalSessions ?? 'random'
  if (rule === 'random') return null

  for (const session of context.pastSessions) {
    const key = Object.keys(session.conditions).find((id) => id.endsWith(`-${name}`))
    const record = key && session.conditions[key]
    if (!session.completedConsentFrame || !isObject(record)) continue
    const last = Number(record.conditionNum)
    if (!Number.isInteger(last) || last < 0) continue

    if (rule === 'persist') return Math.min(last, count - 1)
    if (rule === 'rotate') return (last + 1) % count
    throw new StudyError('This has to be "random", "persist" or "rotate".', {
      path: [...path, 'conditionForAdditionalSessions'],
    })
  }
  return null
}

function weights(container: Container, count: number): number[] {
  const { definition, path } = container
  let given = definition.parameterSetWeights
  if (Array.isArray(given) && isObject(given[0])) given = bandOf(container, given)?.weights
  if (given === undefined) return Array<number>(count).fill(1)

  // Lookit never draws a set that has no weight, so a short list is valid.
  const list = Array.isArray(given) ? given.slice(0, count).map(Number) : []
  if (!list.some((weight) => weight > 0) || !list.every((weight) => weight >= 0)) {
    throw new StudyError('Weights have to be numbers of 0 or more, at least one above 0.', {
      path: [...path, 'parameterSetWeights'],
    })
  }
  return list
}
