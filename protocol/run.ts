import type { SessionContext } from './context.js'
import { type JsonObject, isObject } from './json.js'
import { DEFAULT_LIMITS } from './limits.js'
import { StudyError } from './problems.js'
import { Random } from './random.js'
import { type PlannedFrame, type Protocol, Resolver } from './resolver/resolve.js'
import { type ScriptHost, record } from './scripts.js'
import { type NewEvent, type SessionEvent, SessionLog } from './session_log.js'

export const FRAME_SELECT = 'exp-frame-select'
export const EXIT_SURVEY = 'exp-lookit-exit-survey'
const MOST_SELECTIONS_IN_A_ROW = 1000

export type FrameType = 'DEFAULT' | 'CONSENT' | 'EXIT'

/** One showing of a frame. A frame that is shown again has a new visit, under a new id. */
export interface Visit {
  id: string
  /** The frame as written, with its generated properties laid over it. */
  frame: PlannedFrame
  generatedProperties: JsonObject | null
  /** What this frame saved the last time, for a form to show again. */
  earlier: JsonObject | null
}

/**
 * One participant's way through a protocol. The player and the simulator both drive it, and send
 * on the events that it makes. Given the events so far, it resumes where they end.
 */
export class Run {
  readonly log: SessionLog
  #unsent: SessionEvent[] = []
  #seq: number

  constructor(
    private context: SessionContext,
    private scripts: ScriptHost,
    events: SessionEvent[] = []
  ) {
    this.log = new SessionLog(events)
    this.#seq = events.at(-1)?.seq ?? 0
  }

  /** The events made since the last call. They belong together, and are stored together. */
  takeEvents(): SessionEvent[] {
    return this.#unsent.splice(0)
  }

  start(protocol: Protocol, limits = DEFAULT_LIMITS): void {
    const { frames, conditions } = new Resolver(this.context, limits).resolve(protocol)
    this.#plan(0, frames)
    for (const [key, value] of Object.entries(conditions)) {
      this.#emit({ type: 'conditions', conditions: { [key]: value } })
    }
  }

  /** The frame to show now, or null at the end. */
  enter(): Visit | null {
    for (let selections = 0; selections < MOST_SELECTIONS_IN_A_ROW; selections++) {
      const planned = this.log.frames[this.log.position]
      if (!planned) return null
      const visit = this.#visit(planned)
      if (planned.kind !== FRAME_SELECT) return visit

      const resolver = new Resolver(this.context, DEFAULT_LIMITS, this.#random(visit.id, 'select'))
      this.#plan(this.log.position + 1, resolver.resolveSelection(visit.id, visit.frame))
      this.advance(visit, 'DEFAULT', { eventTimings: [], frameDuration: 0 })
    }
    throw new StudyError('The protocol keeps selecting frames without ever showing one.')
  }

  /** Saves a frame's answers while it stays on the screen. */
  save(visit: Visit, type: FrameType, data: JsonObject): void {
    this.#save(visit, type, data, undefined)
    if (type === 'EXIT') this.#complete()
  }

  /** Saves the frame and goes on to the one that its `selectNextFrame` names, or the next. */
  advance(visit: Visit, type: FrameType, data: JsonObject): void {
    let next: number | undefined
    try {
      next = this.#chooseNext(visit, type, data)
    } finally {
      // The answers are kept even when the script fails.
      this.#save(visit, type, data, next)
    }
    if (type === 'CONSENT' && !this.log.consented) this.#emit({ type: 'consent' })
    const lastOfAll = next >= this.log.frames.length && this.#exitSurveyPosition() < 0
    if (type === 'EXIT' || lastOfAll) this.#complete()
  }

  /** Saves the frame and moves by `offset`: -1 for Previous, 0 to repeat it after a pause. */
  step(visit: Visit, type: FrameType, data: JsonObject, offset: number): void {
    let next = Math.max(0, Math.min(this.log.position + offset, this.log.frames.length))
    // Landing on a selection would insert its frames again and come straight back.
    while (offset < 0 && next > 0 && this.log.frames[next].kind === FRAME_SELECT) next--
    this.#save(visit, type, data, next)
    if (next === this.log.frames.length && this.#exitSurveyPosition() < 0) this.#complete()
  }

  /** Goes to the exit survey, which offers to withdraw, or to the end where there is none. */
  exitEarly(timestamp: string): void {
    const survey = this.#exitSurveyPosition()
    const lastPageSeen = this.log.position + 1
    this.#emit({
      type: 'global',
      event: { eventType: 'exitEarly', exitType: 'manualInterrupt', lastPageSeen, timestamp },
      next: survey < 0 || this.log.completed ? this.log.frames.length : survey,
    })
  }

  note(event: JsonObject): void {
    this.#emit({ type: 'global', event })
  }

  #visit(planned: PlannedFrame): Visit {
    const { expData, sequence, conditions, openFrame } = this.log
    let id = planned.id
    let earlier: unknown
    for (let repeat = 1; id in expData; repeat++) {
      earlier = expData[id]
      if (id === openFrame) break
      id = `${planned.id}-repeat-${repeat}`
    }

    let generated: unknown = null
    if (planned.generateProperties) {
      const args = [expData, sequence, ...this.#records(), conditions]
      generated = this.#call(planned, id, 'generateProperties', args)
      if (!isObject(generated)) throw scriptError(id, 'generateProperties', 'returned no object')
    }
    const generatedProperties = generated as JsonObject | null
    const frame = { ...planned, ...generatedProperties, id, kind: planned.kind }
    return { id, frame, generatedProperties, earlier: isObject(earlier) ? earlier : null }
  }

  #chooseNext(visit: Visit, type: FrameType, data: JsonObject): number {
    const { frames, position, expData, sequence } = this.log
    if (!visit.frame.selectNextFrame) return position + 1

    const args = [frames, position, saved(visit, type, data), expData, sequence, ...this.#records()]
    const next = this.#call(visit.frame, visit.id, 'selectNextFrame', args)
    if (next === -1) return position + 1
    if (typeof next === 'number' && (next === frames.length || frames[next])) return next
    const cause = `returned ${JSON.stringify(next)}, not -1 or a position from 0 to ${frames.length}`
    throw scriptError(visit.id, 'selectNextFrame', cause)
  }

  #call(frame: PlannedFrame, id: string, name: string, args: unknown[]): unknown {
    try {
      return this.scripts.call(String(frame[name]), args, this.#random(id, name))
    } catch (error) {
      throw scriptError(id, name, `failed: ${error instanceof Error ? error.message : error}`)
    }
  }

  #records(): unknown[] {
    const { child, pastSessions } = this.context
    const { conditions, expData, sequence, consented, completed } = this.log
    const current = { conditions, expData, sequence, completedConsentFrame: consented, completed }
    const sessions = pastSessions.map((past, i) => record(i ? past : { ...past, ...current }))
    return [record(child ?? {}), sessions]
  }

  #random(id: string, purpose: string): Random {
    return new Random(this.context.seed, `${id}/${purpose}`)
  }

  /** A long plan is sent in parts, each well below the size limit of an event. */
  #plan(at: number, frames: PlannedFrame[]): void {
    let start = 0
    let size = 0
    frames.forEach((frame, index) => {
      size += JSON.stringify(frame).length
      if (size < DEFAULT_LIMITS.eventBytes / 8 && index < frames.length - 1) return
      this.#emit({ type: 'plan', at: at + start, frames: frames.slice(start, index + 1) })
      start = index + 1
      size = 0
    })
  }

  #save(visit: Visit, type: FrameType, data: JsonObject, next: number | undefined): void {
    this.#emit({ type: 'frame', frame: visit.id, data: saved(visit, type, data), next })
  }

  #complete(): void {
    if (!this.log.completed) this.#emit({ type: 'complete' })
  }

  #exitSurveyPosition(): number {
    return this.log.frames.findLastIndex((frame) => frame.kind === EXIT_SURVEY)
  }

  #emit(event: NewEvent): void {
    this.log.apply(event)
    this.#unsent.push({ seq: ++this.#seq, ...event })
  }
}

function saved({ generatedProperties }: Visit, frameType: FrameType, data: JsonObject): JsonObject {
  return { ...data, frameType, generatedProperties }
}

function scriptError(id: string, name: string, cause: string): StudyError {
  return new StudyError(`${name} of the frame "${id}" ${cause}.`)
}
