import type { SessionContext } from '../context.js'
import { type JsonObject, type Path, formatPath, isObject } from '../json.js'
import { DEFAULT_LIMITS, type Limits } from '../limits.js'
import type { OwnApi } from '../own.js'
import { StudyError } from '../problems.js'
import { Random } from '../random.js'
import { didYouMean } from '../suggest.js'
import { isBlock } from '../timeline/control.js'
import type { Deal } from './balance.js'
import { block } from './blocks.js'
import { Budget } from './budget.js'
import type { Randomizer } from './container.js'
import { Placeholders } from './placeholders.js'
import { RANDOMIZERS, group, ownRandomizer } from './randomizers.js'
import type { TrialList } from './trial_list.js'

export interface Protocol {
  frames: JsonObject
  sequence: unknown[]
  trials?: TrialList
}

export const LISTED_TRIAL = 'exp-task-trial'

export type PlannedFrame = JsonObject & { id: string; kind: string }

/** A draw that Lookit leaves out of `conditions`: a randomizer's inside another, or a selector's. */
export interface Draw {
  at: string
  /** The sampler, or the selector as it was written. */
  by: string
  drew: unknown
}

/** What one participant will see. */
export interface Plan {
  frames: PlannedFrame[]
  conditions: JsonObject
  draws: Draw[]
}

export interface Helpers {
  random?: Random
  own?: OwnApi
  /** Without it, a balanced randomizer draws at random. */
  deal?(deal: Deal): number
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
  readonly containers: { definition: JsonObject; origin: Path[] }[] = []
  readonly budget: Budget
  #random: Random
  #definitions: JsonObject = {}
  #trials?: TrialList
  #frames: PlannedFrame[] = []
  #draws: Draw[] = []
  #deals = new Map<string, number>()
  #depth = 0

  constructor(
    private context: SessionContext,
    limits: Limits = DEFAULT_LIMITS,
    private helpers: Helpers = {}
  ) {
    this.budget = new Budget(limits)
    this.#random = helpers.random ?? new Random(context.seed, 'plan')
  }

  resolve(protocol: Protocol): Plan {
    this.#definitions = this.budget.copy(protocol.frames)
    this.#trials = protocol.trials
    const conditions: JsonObject = {}
    protocol.sequence.forEach((entry, index) => {
      const key = typeof entry === 'object' ? JSON.stringify(entry) : String(entry)
      const record = this.#addNamed(key, ['sequence', index], true)
      if (record !== null) conditions[`${index}-${key}`] = this.budget.copy(record)
    })
    const frames = this.#frames.map((frame, index) => ({ ...frame, id: `${index}-${frame.id}` }))
    return { frames, conditions, draws: this.#draws }
  }

  /** The frames that an `exp-frame-select` inserts. Their ids have no position in front. */
  resolveSelection(id: string, options: JsonObject): Omit<Plan, 'conditions'> {
    const { frameOptions = [], commonFrameProperties, whichFrames } = this.budget.copy(options)
    const selection = { frameOptions, commonFrameProperties, whichFrames }
    this.#add(id, { kind: 'choice', sampler: 'select', ...selection }, [[id]], false)
    return { frames: this.#frames, draws: this.#draws }
  }

  #addNamed(key: string, path: Path, recorded: boolean): unknown {
    if (Object.hasOwn(this.#definitions, key))
      return this.#add(key, this.#definitions[key], [['frames', key]], recorded)
    const message = `The ${path[0] === 'sequence' ? 'sequence' : 'randomizer'} names "${key}", which is not defined in "frames".${didYouMean(key, Object.keys(this.#definitions))}`
    throw new StudyError(message, { path })
  }

  /** Returns a container's record, or null for a frame. `recorded` says that it will reach `conditions`. */
  #add(name: string, definition: unknown, origin: Path[], recorded: boolean): unknown {
    const [path] = origin
    this.budget.path = path
    this.budget.countValue(definition, this.#depth)
    if (!isObject(definition)) throw new StudyError('A frame has to be an object.', { path })
    if (isObject(definition.parameters))
      this.#placeholders(definition.parameters).fill(definition, path)

    const { kind } = definition
    if (typeof kind !== 'string' || !/^exp(-\w+)+$/.test(kind) || isBlock({ kind }))
      return this.#expand(name, definition, origin, recorded)
    this.budget.countFrame()
    const id = baseId(name, definition, path)
    this.#frames.push({ ...{ id, kind }, ...this.budget.copy(definition), id })
    this.origins.push(origin)
    return null
  }

  #expand(name: string, definition: JsonObject, origin: Path[], recorded: boolean): unknown {
    const [path, ...around] = origin
    const isGroup = definition.kind === 'group'
    const outer = [[...path, 'commonFrameProperties'], ...around]
    this.containers.push({ definition, origin })
    this.#depth++
    const record = this.#containerFor(
      definition,
      path
    )({
      ...{
        name,
        definition,
        path,
        context: this.context,
        random: this.#random,
        budget: this.budget,
        position: this.#frames.length,
        trials: this.#trials,
      },
      add: (itemName, item, at) =>
        this.#add(itemName, item, [[...path, ...at], ...outer], recorded && isGroup),
      addNamed: (key, at) => this.#addNamed(key, [...path, ...at], false),
      placeholders: (values) => this.#placeholders(values),
      deal: (deal) => this.#deal(deal),
    })
    this.#depth--
    if (!recorded && definition.kind === 'choice')
      this.#note(path, String(definition.sampler), record)
    return record
  }

  #placeholders(values: JsonObject): Placeholders {
    return new Placeholders(values, this.#random, this.budget, (path, by, drew) =>
      this.#note(path, by, drew)
    )
  }

  #note(path: Path, by: string, drew: unknown): void {
    this.#draws.push({ at: formatPath(path), by, drew: this.budget.copy(drew) })
  }

  /** A randomizer that is listed again is balanced apart from its first use. */
  #deal(deal: Deal): number | undefined {
    const uses = (this.#deals.get(deal.key) ?? 0) + 1
    this.#deals.set(deal.key, uses)
    return this.helpers.deal?.(uses > 1 ? { ...deal, key: `${deal.key}#${uses}` } : deal)
  }

  #containerFor({ kind, sampler }: JsonObject, path: Path): Randomizer {
    if (kind === 'group') return group
    if (isBlock({ kind })) return block
    if (kind !== 'choice') {
      const found = kind === undefined ? 'has no "kind"' : `has the kind ${JSON.stringify(kind)}`
      const message = `This frame ${found}. A kind is "group", "choice" or a name such as "exp-lookit-text".`
      throw new StudyError(message, { path: [...path, 'kind'] })
    }
    if (RANDOMIZERS.has(sampler)) return RANDOMIZERS.get(sampler)!
    const { own } = this.helpers
    const samplers = own?.list().samplers ?? []
    if (samplers.includes(String(sampler))) return ownRandomizer(own!)
    const message = `A choice needs one of these as its "sampler": ${[...RANDOMIZERS.keys(), ...samplers].join(', ')}. It has ${JSON.stringify(sampler) ?? 'none'}.`
    throw new StudyError(message, { path: [...path, 'sampler'] })
  }
}

/** Ids become parts of video names, which underscores divide. A listed trial records none. */
function baseId(name: string, definition: JsonObject, path: Path): string {
  const id = String(definition.id || name)
  const allowed = definition.kind === LISTED_TRIAL ? /^\P{Cc}{1,200}$/u : /^[A-Za-z0-9. -]{1,200}$/
  if (allowed.test(id) && !/-repeat-\d+$/.test(id)) return id
  const message = `"${id}" cannot name a frame. Use up to 200 letters, digits, hyphens, full stops and spaces, and do not end in "-repeat-" and a number.`
  throw new StudyError(message, { path: [...path, 'id'] })
}
