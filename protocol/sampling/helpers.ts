// The random helpers of `studyhall/study`. They draw from `Math.random`, which follows the seed in a script.
import { Random } from '../random.js'
import { type Decision, type Diffusion, diffuse, keyOf } from './diffusion.js'
import { type Distribution, type ValueOf, gaussian, quantileOf } from './distributions.js'
import { haltonPoints, sobolPoints } from './sequences.js'

let own: Random | undefined
const draw = (): number => (own ? own.float() : Math.random())

/** Gives these helpers a stream of their own, in place of the participant's. */
export function seedDistributions(seed: number): void {
  own = new Random(seed, 'distributions')
}

export const uniform = (min: number, max: number): number => min + (max - min) * draw()
export const normal = (mean: number, sd: number): number => mean + sd * gaussian(draw)
export const poisson = (mean: number): number =>
  Number(quantileOf({ distribution: 'poisson', mean }, 'poisson')(draw()))

export function shuffle<T>(items: readonly T[]): T[] {
  return new Random(draw()).shuffle(items)
}

/** With replacement. */
export function sample<T>(items: readonly T[], count = 1): T[] {
  const length = items.length ? count : 0
  return Array.from({ length }, () => items[Math.floor(draw() * items.length)])
}

/** `count` runs whose lengths differ by at most one, the longer ones first. */
export function chunk<T>(items: readonly T[], count: number): T[][] {
  if (!Number.isInteger(count) || count < 1)
    throw new RangeError('chunk needs a whole number of parts, from 1')
  const start = (part: number): number =>
    part * Math.floor(items.length / count) + Math.min(part, items.length % count)
  return Array.from({ length: count }, (_, part) => items.slice(start(part), start(part + 1)))
}

export function pipe<T, Result>(items: T, next: (items: T) => Result): Result {
  return next(items)
}

/** Makes `shuffle`, `sample`, `chunk` and `pipe` methods of every list. */
export function registerArrayExtensions(): void {
  for (const [name, helper] of Object.entries({ shuffle, sample, chunk, pipe })) {
    Object.defineProperty(Array.prototype, name, {
      configurable: true,
      value(this: unknown[], argument: never) {
        return (helper as (items: unknown[], argument: never) => unknown)(this, argument)
      },
    })
  }
}

const METHODS = {
  sobol: sobolPoints,
  halton: haltonPoints,
  random: (count: number, dimensions: number): number[][] =>
    Array.from({ length: count }, () => Array.from({ length: dimensions }, draw)),
}
type Method = keyof typeof METHODS

function points(method: Method, count: number, specs: [string, Distribution][]): unknown[][] {
  if (!Object.hasOwn(METHODS, method))
    throw new RangeError(`the method has to be sobol, halton or random, not "${method}"`)
  if (!Number.isInteger(count) || count < 0)
    throw new RangeError(`the count has to be a whole number, not ${count}`)
  const quantiles = specs.map(([name, spec]) => quantileOf(spec, name))
  return METHODS[method](count, specs.length).map((point) =>
    point.map((unit, axis) => quantiles[axis](unit))
  )
}

/** One dimension gives a list of values, and several a list of points. */
const sequence =
  (method: Method) =>
  (count: number, specs: Distribution[]): unknown[] =>
    points(
      method,
      count,
      specs.map((spec, axis) => [`dimension ${axis + 1}`, spec])
    ).map((point) => (specs.length === 1 ? point[0] : point))

export const sobol = sequence('sobol')
export const halton = sequence('halton')

export function sampleParticipants<Traits extends Record<string, Distribution>>(
  method: Method,
  count: number,
  traits: Traits
): ({ index: number } & { [Name in keyof Traits]: ValueOf<Traits[Name]> })[] {
  const names = Object.keys(traits)
  const specs = names.map((name): [string, Distribution] => [`"${name}"`, traits[name]])
  return points(method, count, specs).map((point, index) => ({
    index,
    ...Object.fromEntries(names.map((name, axis) => [name, point[axis]])),
  })) as never
}

/** The same steps for the same seed, whichever side of the sandbox takes them. */
export function diffuseWithSeed(model: Diffusion, seed: number): Decision {
  const random = new Random(seed, 'diffusion')
  return diffuse(model, () => random.float())
}

export function simulateDDMTrial(model: Diffusion): Decision {
  // The sandbox offers this because its interpreter is slow at the many small steps.
  const { nativeDiffusion } = globalThis as { nativeDiffusion?(json: string): string }
  return nativeDiffusion
    ? JSON.parse(nativeDiffusion(JSON.stringify([model, draw()])))
    : diffuseWithSeed(model, draw())
}

export function mapDDMChoice(
  choice: Decision['choice'],
  validKeys: readonly string[],
  correctResponse?: string | readonly string[]
): string | null {
  return keyOf(choice, validKeys, correctResponse, draw)
}
