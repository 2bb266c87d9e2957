import { type JsonObject, dictionary, isObject } from './json.js'
import type { Draw, PlannedFrame } from './resolver/resolve.js'

/** The events that the portal reads. A player may send other types, which are only stored. */
export type NewEvent =
  | { type: 'plan'; at: number; frames: PlannedFrame[] }
  | { type: 'conditions'; conditions: JsonObject }
  | { type: 'draws'; draws: Draw[] }
  /** `next` is the position to go on from. Without it, the frame is still showing. */
  | { type: 'frame'; frame: string; data: unknown; next?: number }
  /** Something that happened outside any frame, such as leaving early. */
  | { type: 'global'; event: JsonObject; next?: number }
  | { type: 'consent' }
  | { type: 'complete' }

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
        this.expData[event.frame] = event.data ?? null
        this.openFrame = event.frame
        this.#move(event.next)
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
    return this.sequence.map((id) => this.expData[id]).findLast(isExitSurvey)
  }

  #move(next: number | undefined): void {
    if (next === undefined) return
    this.position = next
    this.openFrame = null
  }
}

export function isExitSurvey(data: unknown): data is JsonObject {
  return isObject(data) && data.frameType === 'EXIT'
}
