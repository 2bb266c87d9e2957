import type { Actor, Decided } from '../frames/frame.js'
import { type JsonObject, isObject } from '../json.js'
import { StudyError } from '../problems.js'
import { Random } from '../random.js'
import type { PlannedFrame } from '../resolver/resolve.js'
import type { ScriptHost } from '../scripts.js'
import { nameOf } from '../timeline/control.js'
import type { SimulationHost } from './kit.js'
import type { ModelRequest } from './script.js'

export interface Outline {
  seed?: number
  draws: boolean
  /** Each frame's name or kind, with the names of its decision functions. */
  simulators: [string, string[]][]
}

/** How far a function of the script has come. Empty while it awaits something. */
export interface Progress {
  done?: boolean
  value?: unknown
  error?: string
  requests?: ModelRequest[]
}

/** `occasion` tells apart the requests of one participant that are otherwise alike. */
export type AskModel = (request: ModelRequest, occasion: string) => Promise<string>

const noModel: AskModel = () =>
  Promise.reject(new Error('invokeLLM works only in "studyhall simulate", without --browser'))

const MOST_REQUESTS = 10_000

class Undecided extends Error {
  constructor(readonly decision: Promise<unknown>) {
    super()
  }
}

/** Calls the decision functions of a study's simulate.ts for one participant, whose state stays in the script. */
export class Decider {
  readonly outline: Outline
  /** The decision functions that were called, as `key.name`. */
  readonly used = new Set<string>()
  /** The language models that have answered so far. */
  readonly models = new Set<string>()
  #simulators: Map<string, string[]>

  /** `code` is the kit and the bundled script. */
  constructor(
    private scripts: ScriptHost,
    code: string[],
    private seed: number,
    private ask = noModel
  ) {
    for (const text of code) this.#call('loading', `function () { ${text}\n}`, [])
    this.outline = this.#host('loading', 'outline') as Outline
    this.#simulators = new Map(this.outline.simulators)
  }

  get state(): JsonObject {
    const state = this.#host('reading the state', 'state')
    return isObject(state) ? state : { state }
  }

  set state(state: JsonObject) {
    this.#host('setting the state', 'become', state)
  }

  /** Null if the script does not draw them. */
  async participants(count: number): Promise<JsonObject[] | null> {
    if (!this.outline.draws) return null
    const drawn = await this.#finish(
      'participants',
      this.#host('participants', 'draw', count) as Progress
    )
    if (Array.isArray(drawn) && drawn.length && drawn.every(isObject)) return drawn
    throw new StudyError(
      'participants in simulate.ts has to give a list of objects, and at least one.'
    )
  }

  covers({ id, kind }: PlannedFrame): boolean {
    return this.#simulators.has(nameOf(id)) || this.#simulators.has(kind)
  }

  /** A frame's simulation cannot wait, so it starts again after each decision that has to be awaited. */
  async answer<T>(frame: PlannedFrame, attempt: (decide: Actor['decide']) => T): Promise<T> {
    const made: unknown[] = []
    for (;;) {
      let count = 0
      const decide: Actor['decide'] = (name, ...input) => {
        const key = [nameOf(frame.id), frame.kind].find((one) =>
          this.#simulators.get(one)?.includes(name)
        )
        if (key === undefined) return undefined
        if (count === made.length) {
          this.used.add(`${key}.${name}`)
          const what = `${name} for "${frame.id}"#${count}`
          const progress = this.#host(what, 'decide', key, name, input) as Progress
          if (!progress.done) throw new Undecided(this.#finish(what, progress))
          made.push(progress.value)
        }
        return made[count++] as Decided | undefined
      }
      try {
        return attempt(decide)
      } catch (error) {
        if (!(error instanceof Undecided)) throw error
        made.push(await error.decision)
      }
    }
  }

  async #finish(what: string, first: Progress): Promise<unknown> {
    let progress = first
    for (let asked = 0; !progress.done;) {
      // In a page, this lets the script's promises run. The sandbox runs them after each call.
      await new Promise((resolve) => setTimeout(resolve))
      progress = this.#host(what, 'poll') as Progress
      if (progress.done) break
      const { requests = [], error = 'it awaits something that never comes' } = progress
      if (!requests.length) throw failure(what, error)
      if (asked + requests.length > MOST_REQUESTS)
        throw failure(what, `it asks a model over ${MOST_REQUESTS} times`)
      const replies = requests.map((request) =>
        this.ask(request, `${what}/${asked++}`).then(
          (text) => (this.models.add(String(request.model)), { text }),
          ({ message }: Error) => ({ error: message })
        )
      )
      this.#host(`${what}/${asked}`, 'settle', await Promise.all(replies))
    }
    return progress.value
  }

  #host(what: string, name: keyof SimulationHost, ...args: unknown[]): unknown {
    return this.#call(what, `studyhallSimulation.host.${name}`, args)
  }

  #call(what: string, source: string, args: unknown[]): unknown {
    try {
      return this.scripts.call(source, args, new Random(this.seed, `simulate/${what}`))
    } catch (error) {
      throw failure(what, (error as Error).message)
    }
  }
}

function failure(what: string, cause: string): StudyError {
  return new StudyError(
    `simulate.ts failed in ${what.replace(/#[\d/]+$/, '')}: ${cause.replace(/\.$/, '')}.`
  )
}
