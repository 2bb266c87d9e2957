import { type Path, isObject } from '../json.js'
import { type Limits, describeLimit } from '../limits.js'
import { StudyError } from '../problems.js'

/** Placeholders can refer to each other, so a small protocol can describe endless work. */
export class Budget {
  /** Where the resolver is, for the message. */
  path: Path = []
  values = 0
  #frames = 0

  constructor(private limits: Limits) {}

  countFrame(): void {
    if (++this.#frames > this.limits.resolvedFrames) this.#refuse('more frames', 'resolvedFrames')
  }

  countValue(value: unknown, depth: number): void {
    this.values += typeof value === 'string' ? 1 + (value.length >> 5) : 1
    if (this.values > this.limits.resolvedValues) this.#refuse('more values', 'resolvedValues')
    if (depth > this.limits.protocolDepth) this.#refuse('deeper nesting', 'protocolDepth')
  }

  copy<T>(value: T, depth = 0): T {
    this.countValue(value, depth)
    if (Array.isArray(value)) return value.map((item) => this.copy(item, depth + 1)) as T
    if (!isObject(value)) return value
    const entries = Object.entries(value).map(([key, item]) => [key, this.copy(item, depth + 1)])
    return Object.fromEntries(entries) as T
  }

  #refuse(what: string, limit: keyof Limits): never {
    const message = `The protocol expands to ${what} than the limit of ${describeLimit(this.limits, limit)}.`
    throw new StudyError(message, { path: this.path })
  }
}
