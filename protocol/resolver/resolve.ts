import type { SessionContext } from '../context.js'
import { type JsonObject, type Path, isObject } from '../json.js'
import { DEFAULT_LIMITS, type Limits } from '../limits.js'
import { StudyError } from '../problems.js'
import { Random } from '../random.js'
import { didYouMean } from '../suggest.js'
import { Budget } from './budget.js'
import type { Randomizer } from './container.js'
import { Placeholders } from './placeholders.js'
import { RANDOMIZERS, group } from './randomizers.js'

export interface Protocol {
  frames: JsonObject
  sequence: unknown[]
}

export type PlannedFrame = JsonObject & { id: string; kind: string }

/** What one participant will see. */
export interface Plan {
  frames: PlannedFrame[]
  conditions: JsonObject
}

export function asProtocol(value: unknown): Protocol {
  if (!isObject(value) || !isObject(value.frames)) {
    throw new StudyError('A protocol needs "frames": an object that defines each frame by name.', {
      path: ['frames'],
    })
  }
  if (!Array.isArray(value.sequence)) {
    throw new StudyError('A protocol needs "sequence": the list of frame names to run.', {
      path: ['sequence'],
    })
  }
  return { frames: value.frames, sequence: value.sequence }
}

/** Flattens a protocol to one participant's frames, with the ids and conditions Lookit gives. */
export class Resolver {
  /** For each frame, where it was written, then where its containers' common properties are. */
  readonly origins: Path[][] = []
  readonly budget: Budget
  #frames: PlannedFrame[] = []

  constructor(
    private context: SessionContext,
    limits: Limits = DEFAULT_LIMITS,
    private random = new Random(context.seed, 'plan')
  ) {
    this.budget = new Budget(limits)
  }

  resolve(protocol: Protocol): Plan {
    const definitions = this.budget.copy(protocol.frames)
    const conditions: JsonObject = {}

    protocol.sequence.forEach((entry, index) => {
      const key = typeof entry === 'object' ? JSON.stringify(entry) : String(entry)
      if (!Object.hasOwn(definitions, key)) {
        const message = `The sequence names "${key}", which is not defined in "frames".${didYouMean(key, Object.keys(definitions))}`
        throw new StudyError(message, { path: ['sequence', index] })
      }
      const record = this.#add(key, definitions[key], [['frames', key]])
      if (record) conditions[`${index}-${key}`] = this.budget.copy(record)
    })

    const frames = this.#frames.map((frame, index) => ({ ...frame, id: `${index}-${frame.id}` }))
    return { frames, conditions }
  }

  /** The frames that an `exp-frame-select` inserts. Their ids have no position in front. */
  resolveSelection(id: string, options: JsonObject): PlannedFrame[] {
    const { frameOptions = [], commonFrameProperties, whichFrames } = this.budget.copy(options)
    const selection = { frameOptions, commonFrameProperties, whichFrames }
    this.#add(id, { kind: 'choice', sampler: 'select', ...selection }, [[id]])
    return this.#frames
  }

  #add(name: string, definition: unknown, origin: Path[]): JsonObject | null {
    const [path, ...around] = origin
    this.budget.path = path
    this.budget.countValue(definition, origin.length)
    if (!isObject(definition)) throw new StudyError('A frame has to be an object.', { path })
    if (isObject(definition.parameters)) {
      new Placeholders(definition.parameters, this.random, this.budget).fill(definition, path)
    }

    const { kind } = definition
    if (typeof kind === 'string' && /^exp(-\w+)+$/.test(kind)) {
      this.budget.countFrame()
      const id = baseId(name, definition, path)
      this.#frames.push({ ...{ id, kind }, ...this.budget.copy(definition), id })
      this.origins.push(origin)
      return null
    }

    const { context, random, budget } = this
    const outer = [[...path, 'commonFrameProperties'], ...around]
    return containerFor(
      definition,
      path
    )({
      ...{ name, definition, path, context, random, budget },
      add: (itemName, item, at) => this.#add(itemName, item, [[...path, ...at], ...outer]),
    })
  }
}

function containerFor({ kind, sampler }: JsonObject, path: Path): Randomizer {
  if (kind === 'group') return group
  if (kind !== 'choice') {
    const found = kind === undefined ? 'has no "kind"' : `has the kind ${JSON.stringify(kind)}`
    const message = `This frame ${found}. A kind is "group", "choice" or a name such as "exp-lookit-text".`
    throw new StudyError(message, { path: [...path, 'kind'] })
  }
  const randomizer = RANDOMIZERS.get(sampler)
  if (randomizer) return randomizer
  const message = `A choice needs one of these as its "sampler": ${[...RANDOMIZERS.keys()].join(', ')}. It has ${JSON.stringify(sampler) ?? 'none'}.`
  throw new StudyError(message, { path: [...path, 'sampler'] })
}

/** Ids become parts of video names, which underscores divide. */
function baseId(name: string, definition: JsonObject, path: Path): string {
  const id = String(definition.id || name)
  if (/^[A-Za-z0-9. -]{1,200}$/.test(id) && !/-repeat-\d+$/.test(id)) return id
  const message = `"${id}" cannot name a frame. Use up to 200 letters, digits, hyphens, full stops and spaces, and do not end in "-repeat-" and a number.`
  throw new StudyError(message, { path: [...path, 'id'] })
}
