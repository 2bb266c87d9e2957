/** Low-discrepancy points in the unit cube. Both sequences leave out the origin. */

const BITS = 32

/**
 * Dimensions 2 to 21 of Joe and Kuo's direction numbers (2008), which SciPy uses too: a
 * polynomial's inner coefficients as bits, then its first direction numbers.
 */
// prettier-ignore
const JOE_KUO = [
  [0, 1], [1, 1, 3], [1, 1, 3, 1], [2, 1, 1, 1], [1, 1, 1, 3, 3], [4, 1, 3, 5, 13],
  [2, 1, 1, 5, 5, 17], [4, 1, 1, 5, 5, 5], [7, 1, 1, 7, 11, 19], [11, 1, 1, 5, 1, 1],
  [13, 1, 1, 1, 3, 11], [14, 1, 3, 5, 5, 31], [1, 1, 3, 3, 9, 7, 49], [13, 1, 1, 1, 15, 21, 21],
  [16, 1, 3, 1, 13, 27, 49], [19, 1, 1, 1, 15, 7, 5], [22, 1, 3, 1, 15, 13, 25],
  [25, 1, 1, 5, 5, 19, 61], [1, 1, 3, 7, 11, 23, 15, 103], [4, 1, 3, 7, 13, 13, 15, 69],
]

export function sobolPoints(count: number, dimensions: number): number[][] {
  if (dimensions > JOE_KUO.length + 1)
    throw new RangeError(
      `Sobol points have at most ${JOE_KUO.length + 1} dimensions, not ${dimensions}`
    )
  const directions = Array.from({ length: dimensions }, (_, index) => directionsOf(index))
  const point = directions.map(() => 0)
  return Array.from({ length: count }, (_, index) => {
    // In Gray code order, a step flips the bit at which the index has its lowest zero.
    const bit = BITS - 1 - Math.clz32(~index & (index + 1))
    return directions.map((numbers, axis) => ((point[axis] ^= numbers[bit]) >>> 0) / 2 ** BITS)
  })
}

function directionsOf(dimension: number): number[] {
  if (!dimension) return Array.from({ length: BITS }, (_, bit) => 1 << (BITS - 1 - bit))
  const [coefficients, ...first] = JOE_KUO[dimension - 1]
  const degree = first.length
  const numbers = first.map((number, bit) => number << (BITS - 1 - bit))
  for (let bit = degree; bit < BITS; bit++) {
    numbers[bit] = numbers[bit - degree] ^ (numbers[bit - degree] >>> degree)
    for (let back = 1; back < degree; back++)
      if ((coefficients >> (degree - 1 - back)) & 1) numbers[bit] ^= numbers[bit - back]
  }
  return numbers
}

export function haltonPoints(count: number, dimensions: number): number[][] {
  const primes: number[] = []
  for (let number = 2; primes.length < dimensions; number++)
    if (primes.every((prime) => number % prime)) primes.push(number)
  return Array.from({ length: count }, (_, index) =>
    primes.map((base) => mirrored(index + 1, base))
  )
}

/** The number's digits in this base, mirrored at the point. */
function mirrored(number: number, base: number): number {
  let [digits, scale] = [0, 1]
  for (let rest = number; rest; rest = Math.floor(rest / base), scale *= base)
    digits = digits * base + (rest % base)
  return digits / scale
}
