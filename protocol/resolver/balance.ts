import { daysBetween } from '../ages.js'
import { formatPath, isObject } from '../json.js'
import { StudyError } from '../problems.js'
import type { Container } from './container.js'

/** A request to the server for the condition that has been dealt least. */
export interface Deal {
  /** Names the randomizer, the same in every session. */
  key: string
  /** Sessions are balanced within a band. */
  band: string
  weights: number[]
}

export function ageOf({ context }: Container): number {
  return context.child ? daysBetween(context.child.birthday, context.today) : 0
}

/** The first of a list of `{minAge, maxAge}` that holds the child. Both ends are included. */
export function bandOf(container: Container, bands: unknown): Record<string, unknown> | undefined {
  const age = ageOf(container)
  return [bands]
    .flat()
    .filter(isObject)
    .find(({ minAge, maxAge }) => Number(minAge) <= age && age <= Number(maxAge))
}

/** Draws by weight or, if the protocol asks for balance and a server is at hand, has it dealt. */
export function draw(container: Container, weights: number[]): number {
  const { balanced = false, parameterSetWeights } = container.definition
  const path = [...container.path, 'balanced']
  const isBand = (band: unknown): boolean =>
    isObject(band) && Number(band.minAge) <= Number(band.maxAge)
  if (typeof balanced !== 'boolean' && !(Array.isArray(balanced) && balanced.every(isBand))) {
    throw new StudyError(
      '"balanced" has to be true, or a list of age bands such as {"minAge": 0, "maxAge": 365}.',
      { path }
    )
  }
  // Drawn either way, so that the later draws of a seed do not depend on balancing.
  const drawn = container.random.weighted(weights)
  if (!balanced) return drawn

  const bands = [balanced, parameterSetWeights]
    .map((list) => bandOf(container, list))
    .filter(isObject)
  const band = bands.map(({ minAge, maxAge }) => `${minAge}-${maxAge}`).join()
  return container.deal({ key: formatPath(container.path), band, weights }) ?? drawn
}
