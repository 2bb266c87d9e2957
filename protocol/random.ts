import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64'
import { xoroshiro128plus, xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus'
import type { RandomGenerator } from 'pure-rand/types/RandomGenerator'

/** Seeded random numbers. Each `stream` of a seed is independent of its others. */
export class Random {
  #generator: RandomGenerator

  constructor(seed: number, stream = '') {
    this.#generator = xoroshiro128plus(scramble(`${seed}/${stream}`))
    // The first outputs follow the seed's bits closely.
    for (let i = 0; i < 8; i++) this.#generator.next()
  }

  /** Goes on from where another generator's `state` was read. */
  static fromState(state: readonly number[]): Random {
    const random = new Random(0)
    random.#generator = xoroshiro128plusFromState(state)
    return random
  }

  get state(): readonly number[] {
    return this.#generator.getState()
  }

  /** From 0 up to, but not including, 1. */
  float(): number {
    return uniformFloat64(this.#generator)
  }

  /** Both ends inclusive. */
  int(min: number, max: number): number {
    return min + Math.floor(this.float() * (max - min + 1))
  }

  pick<T>(items: readonly T[]): T {
    return items[this.int(0, items.length - 1)]
  }

  shuffle<T>(items: readonly T[]): T[] {
    const result = [...items]
    for (let i = 1; i < result.length; i++) {
      const j = this.int(0, i)
      ;[result[i], result[j]] = [result[j], result[i]]
    }
    return result
  }

  /** An index, drawn in proportion to its weight. A weight of 0 is never drawn. */
  weighted(weights: readonly number[]): number {
    let rest = this.float() * weights.reduce((sum, weight) => sum + weight, 0)
    const index = weights.findIndex((weight) => (rest -= weight) < 0)
    return index >= 0 ? index : weights.findLastIndex((weight) => weight > 0)
  }
}

/** FNV-1a with a final mix, so that neighbouring seeds share nothing. */
function scramble(text: string): number {
  let hash = 0x811c9dc5
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193)
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b)
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35)
  return hash ^ (hash >>> 16)
}
