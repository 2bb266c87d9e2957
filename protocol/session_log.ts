import { type JsonObject, dictionary, isObject } from './json.js'
import { joinPieces } from './large_events.js'
import type { Draw, PlannedFrame } from './resolver/resolve.js'

/** The events that the portal reads. A player may send other types, which are only stored. */
export type NewEvent =
  | { type: 'plan'; at: number; frames: PlannedFrame[] }
  | { type: 'conditions'; conditions: JsonObject }
  | { type: 'draws'; draws: Draw[] }
  /** `next` is the position to go on from. Without it, the frame is still showing. */
  | { type: 'frame'; frame: string; data: unknown; next?: number; pieces?: number }
  /** New data for a frame that was saved earlier. The sequence stays as it is. */
  | { type: 'amend'; frame: string; data: unknown; pieces?: number }
  /** Part of the data of the next event that has `pieces`. */
  | { type: 'piece'; text: string }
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
        this.openFrame = event.frame
        this.#move(event.next)
        break
      case 'amend':
        if (event.frame in this.expData) this.expData[event.frame] = this.#dataOf(event)
        break
      case 'piece':
        this.#pieces.push(event.text)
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
    this.openFrame = null
  }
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
