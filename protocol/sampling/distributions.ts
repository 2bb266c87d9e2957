/** Gives numbers from 0 up to, but not including, 1. */
export type Draw = () => number

export type Distribution =
  | { distribution: 'uniform'; min: number; max: number }
  | { distribution: 'normal'; mean: number; sd: number }
  | { distribution: 'poisson'; mean: number }
  | { distribution: 'integer'; min: number; max: number }
  | { distribution: 'discrete'; outcomes: { value: unknown; weight: number }[] }

export type ValueOf<D> = D extends { outcomes: { value: infer V }[] } ? V : number

/** Keeps the unbounded distributions finite at the ends of the unit interval. */
const MARGIN = 1e-10

const NEEDS = {
  uniform: ['min', 'max'],
  normal: ['mean', 'sd'],
  poisson: ['mean'],
  integer: ['min', 'max'],
  discrete: [],
}

/** The distribution's inverse CDF. `name` says in an error which one is at fault. */
export function quantileOf(spec: Distribution, name: string): (unit: number) => unknown {
  const fault = faultOf(spec)
  if (fault) throw new RangeError(`${name} ${fault}`)
  const inside = (unit: number): number => Math.min(Math.max(unit, MARGIN), 1 - MARGIN)
  switch (spec.distribution) {
    case 'uniform':
      return (unit) => spec.min + unit * (spec.max - spec.min)
    case 'normal':
      return (unit) => spec.mean + spec.sd * probit(inside(unit))
    case 'poisson':
      return (unit) => poissonQuantile(inside(unit), spec.mean)
    case 'integer':
      return (unit) => spec.min + Math.floor(unit * (spec.max - spec.min + 1))
    case 'discrete': {
      const outcomes = spec.outcomes.filter(({ weight }) => weight > 0)
      const total = outcomes.reduce((sum, { weight }) => sum + weight, 0)
      return (unit) => {
        let rest = unit * total
        return (outcomes.find(({ weight }) => (rest -= weight) < 0) ?? outcomes.at(-1)!).value
      }
    }
  }
}

function faultOf(spec: Distribution): string | undefined {
  if (!Object.hasOwn(NEEDS, spec?.distribution))
    return `needs one of these as its "distribution": ${Object.keys(NEEDS).join(', ')}`
  const missing = NEEDS[spec.distribution].find((key) => !Number.isFinite(spec[key as never]))
  if (missing) return `needs a number as its "${missing}"`
  if ('min' in spec && spec.min > spec.max) return 'has a "min" above its "max"'
  if (spec.distribution === 'integer' && ![spec.min, spec.max].every(Number.isInteger))
    return 'needs whole numbers as its "min" and "max"'
  if (spec.distribution === 'normal' && spec.sd < 0) return 'has a negative "sd"'
  if (spec.distribution === 'poisson' && spec.mean < 0) return 'has a negative "mean"'
  if (spec.distribution !== 'discrete') return undefined
  const weights = Array.isArray(spec.outcomes) ? spec.outcomes.map((one) => one?.weight) : []
  return weights.every((weight) => weight >= 0) && weights.some(Boolean)
    ? undefined
    : 'needs "outcomes", a list of {value, weight} with some weight above 0'
}

/** Sums the masses in logarithms: the first of them underflows for a mean above 745. */
function poissonQuantile(unit: number, mean: number): number {
  const last = mean + 10 * Math.sqrt(mean) + 30
  let count = 0
  for (let log = -mean, sum = Math.exp(log); sum < unit && count < last; sum += Math.exp(log))
    log += Math.log(mean / ++count)
  return count
}

// The coefficients of Acklam's approximation, whose relative error is below 1.2e-9.
const CENTRE = [
  [
    -39.69683028665376, 220.9460984245205, -275.9285104469687, 138.357751867269, -30.66479806614716,
    2.506628277459239,
  ],
  [
    -54.47609879822406, 161.5858368580409, -155.6989798598866, 66.80131188771972,
    -13.28068155288572, 1,
  ],
]
const TAIL = [
  [
    -0.007784894002430293, -0.3223964580411365, -2.400758277161838, -2.549732539343734,
    4.374664141464968, 2.938163982698783,
  ],
  [0.007784695709041462, 0.3224671290700398, 2.445134137142996, 3.754408661907416, 1],
]
const TAIL_BELOW = 0.02425

function probit(unit: number): number {
  const ratio = (polynomials: number[][], x: number): number => {
    const [above, below] = polynomials.map((terms) => terms.reduce((sum, term) => sum * x + term))
    return above / below
  }
  const [offset, tail] = [unit - 0.5, Math.min(unit, 1 - unit)]
  if (tail >= TAIL_BELOW) return offset * ratio(CENTRE, offset * offset)
  return -Math.sign(offset) * ratio(TAIL, Math.sqrt(-2 * Math.log(tail)))
}

/** A standard normal number, by the Box–Muller transform. */
export function gaussian(draw: Draw): number {
  return Math.sqrt(-2 * Math.log(1 - draw())) * Math.cos(2 * Math.PI * draw())
}
