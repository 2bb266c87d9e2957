import type { SessionContext } from './context.js'
import { type JsonObject, formatPath, isObject } from './json.js'
import type { Limits } from './limits.js'
import type { OwnApi } from './own.js'
import { Random } from './random.js'
import { type Plan, type Protocol, Resolver } from './resolver/resolve.js'

/** One draw among a randomizer's conditions. */
export interface Choice {
  /** Where the randomizer is written, and after `#` which of its draws this is, from the second on. */
  key: string
  options: string[]
  weights: number[]
  chosen: number
}

/** Makes a plan and lists its draws of conditions. Those that `wanted` names come out as it says. */
export function planChoosing(
  protocol: Protocol,
  context: SessionContext,
  limits: Limits,
  own?: OwnApi,
  wanted: Record<string, number> = {}
): Plan & Pick<Resolver, 'origins'> & { choices: Choice[] } {
  const choices: Choice[] = []
  const turns = new Map<string, number>()
  class Watched extends Random {
    override weighted(weights: readonly number[]): number {
      // Drawn either way, so that the seed's later draws stay as they are.
      const drawn = super.weighted(weights)
      const { definition, origin } = resolver.containers.at(-1)!
      const place = formatPath(origin[0])
      const turn = (turns.get(place) ?? 0) + 1
      turns.set(place, turn)
      const key = turn > 1 ? `${place}#${turn}` : place
      // A set beyond the end of a short list of weights is never drawn.
      const count = Math.max(weights.length, [definition.parameterSets].flat().length)
      const all = Array.from({ length: count }, (_, index) => weights[index] ?? 0)
      const chosen = Object.hasOwn(wanted, key) && wanted[key] in all ? wanted[key] : drawn
      const names = namesOf(definition, protocol, turn > 1 ? choices.at(-1) : undefined)
      const options = all.map((_, index) => names[index] ?? `option ${index}`)
      choices.push({ key, options, weights: all, chosen })
      return chosen
    }
  }
  const resolver = new Resolver(context, limits, { own, random: new Watched(context.seed, 'plan') })
  return { ...resolver.resolve(protocol), origins: resolver.origins, choices }
}

/** A trial list draws a condition, if it has several, and then one of that condition's sequences. */
function namesOf(
  { parameterSets, options }: JsonObject,
  { trials }: Protocol,
  before?: Choice
): string[] {
  if (Array.isArray(parameterSets))
    return parameterSets.map((set, index) => `set ${index}: ${summaryOf(set)}`)
  if (Array.isArray(options))
    return options.map((option, index) => (isObject(option) ? `option ${index}` : String(option)))
  const conditions = trials?.conditions ?? []
  if (!before && conditions.length > 1) return conditions.map(({ name }) => name)
  const condition = conditions[conditions.length > 1 ? before!.chosen : 0]
  return condition?.sequences.map(({ id }) => id) ?? []
}

function summaryOf(set: JsonObject): string {
  const text = Object.values(set)
    .map((value) => (typeof value === 'string' ? value : JSON.stringify(value)))
    .join(', ')
  return text.length > 40 ? `${text.slice(0, 39)}…` : text
}
