import { type JsonObject, dictionary, isObject } from './json.js'
import { joinPieces } from './large_events.js'
import type { Draw, PlannedFrame } from './resolver/resolve.js'

/** The browser and, for a preview or a simulation, the query in its address. */
export interface Arrival {
  userAgent: string
  params: Record<string, string>
}

export interface GeneratedFile {
  filename: string
  content: string
  encoding?: string
}

/** The events that the portal reads. A player may send other types, which are only stored. */
export type NewEvent =
  | { type: 'plan'; at: number; frames: PlannedFrame[] }
  | { type: 'conditions'; conditions: JsonObject }
  | { type: 'draws'; draws: Draw[] }
  /** `next` is the position to go on from. Without it, the frame is still showing. */
  | { type: 'frame'; frame: string; kind?: string; data: unknown; next?: number; pieces?: number }
  /** New data for a frame that was saved earlier. The sequence stays as it is. */
  | { type: 'amend'; frame: string; data: unknown; pieces?: number }
  /** Part of the data of the next event that has `pieces`. */
  | { type: 'piece'; text: string }
  /** A control step of the timeline, with what it adds to the store and to the session's row. */
  | { type: 'step'; next: number; store?: JsonObject; sessionData?: JsonObject }
  | ({ type: 'arrival' } & Arrival)
  /** A long file comes in parts. `at` is where this one begins. */
  | ({ type: 'file'; at?: number } & GeneratedFile)
  /** A simulated participant's state, before the first frame or after the last. */
  | { type: 'traits'; when: 'initial' | 'final'; values: JsonObject }
  /** Something that happened outside any frame, such as leaving early. */
  | { type: 'global'; event: JsonObject; next?: number }
  | { type: 'consent' }
  | { type: 'complete' }
  /** What arrived too late to count. It is kept, and only the raw log shows it. */
  | { type: 'superseded'; event: NewEvent }
  /** Fields that only Lookit's clients write. */
  | { type: 'attributes'; attributes: JsonObject }

export type SessionEvent = NewEvent & { seq: number }

/** A reading of a session's events. The player resumes from it and the portal exports it. */
export class SessionLog {
  frames: PlannedFrame[] = []
  conditions: JsonObject = {}
  draws: Draw[] = []
  sequence: string[] = []
  expData: JsonObject = dictionary()
  /** The kind of each frame, where the player named it. */
  kinds = dictionary<string>()
  store: JsonObject = {}
  sessionData: JsonObject = {}
  arrival?: Arrival
  files: GeneratedFile[] = []
  traits = dictionary<JsonObject>()
  /** How many moves were made. A function that runs again draws other numbers by it. */
  steps = 0
  globalEvents: JsonObject[] = []
  consented = false
  completed = false
  position = 0
  /** The id of a frame that saved its answers and has not been left yet. */
  openFrame: string | null = null
  #pieces: string[] = []

  constructor(events: Iterable<NewEvent> = []) {
    for (const event of events) this.apply(event)
  }

  apply(event: NewEvent): void {
    switch (event.type) {
      case 'plan':
        this.frames = this.frames.toSpliced(event.at, 0, ...event.frames)
        break
      case 'conditions':
        this.conditions = { ...this.conditions, ...event.conditions }
        break
      case 'draws':
        this.draws = this.draws.concat(event.draws)
        break
      case 'frame':
        if (this.sequence.at(-1) !== event.frame) this.sequence.push(event.frame)
        this.expData[event.frame] = this.#dataOf(event)
        if (typeof event.kind === 'string') this.kinds[event.frame] = event.kind
        this.store = merged(this.store, (this.expData[event.frame] as JsonObject)?.storeUpdates)
        this.openFrame = event.frame
        this.#move(event.next)
        break
      case 'amend':
        if (event.frame in this.expData) this.expData[event.frame] = this.#dataOf(event)
        break
      case 'piece':
        this.#pieces.push(event.text)
        break
      case 'step':
        this.store = merged(this.store, event.store)
        this.sessionData = merged(this.sessionData, event.sessionData)
        this.#move(event.next)
        break
      case 'arrival':
        this.arrival = { userAgent: event.userAgent, params: merged({}, event.params) }
        break
      case 'file':
        if (typeof event.filename !== 'string' || typeof event.content !== 'string') break
        if (event.at && this.files.length) this.files.at(-1)!.content += event.content
        else this.files.push({ ...event })
        break
      case 'traits':
        this.traits[event.when === 'final' ? 'final' : 'initial'] = merged({}, event.values)
        break
      case 'global':
        this.globalEvents.push(event.event)
        this.#move(event.next)
        break
      case 'consent':
        this.consented = true
        break
      case 'complete':
        this.completed = true
    }
  }

  /** The answers to the last exit survey, if one was saved. */
  get exitSurvey(): JsonObject | undefined {
    return this.sequence.map((id) => exitAnswers(this.expData[id])).findLast(Boolean)
  }

  #dataOf({ data, pieces }: { data: unknown; pieces?: number }): unknown {
    return pieces ? joinPieces(this.#pieces.splice(0).slice(-pieces)) : (data ?? null)
  }

  #move(next: number | undefined): void {
    if (next === undefined) return
    this.position = next
    this.steps++
    this.openFrame = null
  }
}

/** The server does not check these events, so a player can have sent anything. */
function merged<T extends JsonObject>(before: T, more: unknown): T {
  return isObject(more) ? { ...before, ...more } : before
}

/** The answers in a frame's data or a jsPsych row, if it is an exit survey's. */
export function exitAnswers(data: unknown): JsonObject | undefined {
  if (!isObject(data)) return undefined
  if (data.frameType === 'EXIT') return data
  return data.chs_type === 'exit' && isObject(data.response) ? data.response : undefined
}

export function withoutBirthDate(data: unknown): unknown {
  const answers = exitAnswers(data)
  if (!answers) return data
  const { birthDate, ...rest } = answers
  return answers === data ? rest : { ...(data as JsonObject), response: rest }
}
