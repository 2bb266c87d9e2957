import type { SessionContext } from './context.js'
import { FrameScripts } from './frame_scripts.js'
import { type Program, protocolFor } from './generator.js'
import { type JsonObject, isObject } from './json.js'
import { inPieces } from './large_events.js'
import { type Limits, describeLimit } from './limits.js'
import { type OwnApi, ownCode } from './own.js'
import { type Dealer, planWith } from './planning.js'
import { StudyError } from './problems.js'
import { Random } from './random.js'
import { type Plan, type PlannedFrame, Resolver } from './resolver/resolve.js'
import type { ScriptHost } from './scripts.js'
import {
  type Arrival,
  type GeneratedFile,
  type NewEvent,
  type SessionEvent,
  SessionLog,
} from './session_log.js'
import { SESSION_DATA, UPDATE_STORE, follow, isControl } from './timeline/control.js'
import { Timeline, isFunction } from './timeline/timeline.js'

export const FRAME_SELECT = 'exp-frame-select'
export const EXIT_SURVEY = 'exp-lookit-exit-survey'
const MOST_STEPS_IN_A_ROW = 10_000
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

export interface Setting {
  program: Program
  context: SessionContext
  /** With the study's own code loaded, if it has any. */
  scripts: ScriptHost
  limits: Limits
  arrival?: Arrival
}

/** One participant's way through a protocol. The player and the simulator both drive it, and send on its events. */
export class Run {
  readonly log = new SessionLog()
  readonly own?: OwnApi
  readonly timeline: Timeline
  #functions: FrameScripts
  #unsent: SessionEvent[] = []
  #seq = 0

  constructor(private setting: Setting) {
    this.#functions = new FrameScripts(setting.context, setting.scripts, this.log)
    this.timeline = new Timeline(setting.context, setting.scripts, this.log)
    if (setting.program.own) this.own = ownCode(setting.scripts)
  }

  /** The events made since the last call. They belong together, and are stored together. */
  takeEvents(): SessionEvent[] {
    return this.#unsent.splice(0)
  }

  /** Makes the plan or, given a session's events so far, resumes where they end. */
  async start(dealer: Dealer, events: SessionEvent[] = []): Promise<void> {
    const { program, context, scripts, limits, arrival } = this.setting
    this.#seq = events.at(-1)?.seq ?? 0
    if (events.some(({ type }) => type === 'plan')) return this.#replay(events)

    const plan = await planWith(
      dealer,
      protocolFor(program, context, scripts),
      context,
      limits,
      this.own
    )
    this.#plan(0, plan)
    for (const [key, value] of Object.entries(plan.conditions))
      this.emit({ type: 'conditions', conditions: { [key]: value } })
    // Only tasks have a use for the browser's name, so no other study keeps it.
    if (arrival && JSON.stringify(plan.frames).includes('"kind":"exp-task-'))
      this.emit({ type: 'arrival', ...arrival })
  }

  /** The frame to show now, or null at the end. */
  enter(): Visit | null {
    const { context, limits } = this.setting
    for (let selections = 0; selections < MOST_SELECTIONS_IN_A_ROW; selections++) {
      const planned = this.#steer()
      if (!planned) return null
      const visit = this.#visit(planned)
      if (planned.kind !== FRAME_SELECT) return visit

      const resolver = new Resolver(context, limits, {
        own: this.own,
        random: new Random(context.seed, `${visit.id}/select`),
      })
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

  /** Saves a frame that the participant never leaves, and completes the session with it. */
  end(visit: Visit, data: JsonObject): void {
    this.#save(visit, 'DEFAULT', data, undefined)
    this.#complete()
  }

  /** Saves the frame and goes on to the one that its `selectNextFrame` names, or the next. */
  advance(visit: Visit, type: FrameType, data: JsonObject): void {
    let next: number | undefined
    try {
      data = { ...data, ...this.timeline.storeUpdates(visit.frame, data) }
      next = this.#functions.selectNextFrame(visit.frame, saved(visit, type, data))
    } finally {
      // The answers are kept even when the script fails.
      this.#save(visit, type, data, next)
    }
    if (type === 'CONSENT') this.#consent()
    if (type === 'EXIT' || this.#pastTheOnlyEnd()) this.#complete()
  }

  /** Saves the frame and moves by `offset`: -1 for Previous, 0 to repeat it after a pause. */
  step(visit: Visit, type: FrameType, data: JsonObject, offset: number): void {
    let next = Math.max(0, Math.min(this.log.position + Math.round(offset), this.log.frames.length))
    // Landing on a selection would insert its frames again and come straight back.
    while (offset < 0 && next > 0 && this.log.frames[next].kind === FRAME_SELECT) next--
    this.#save(visit, type, data, next)
    if (this.#pastTheOnlyEnd()) this.#complete()
  }

  /** Saves a child's refusal to assent, and ends the session there. */
  decline(visit: Visit, data: JsonObject): void {
    this.#save(visit, 'CONSENT', data, this.log.frames.length)
    this.#consent()
  }

  /** Goes to the exit survey, which offers to withdraw, or to the end where there is none. */
  exitEarly(timestamp: string, exitType = 'manualInterrupt'): void {
    const survey = this.#exitSurveyPosition()
    const lastPageSeen = this.log.position + 1
    this.emit({
      type: 'global',
      event: { eventType: 'exitEarly', exitType, lastPageSeen, timestamp },
      next: survey < 0 || this.log.completed ? this.log.frames.length : survey,
    })
  }

  /** Puts frames before the present one, which so comes again after them. */
  insert(frames: PlannedFrame[]): void {
    this.#plan(this.log.position, { frames, draws: [] })
  }

  note(event: JsonObject): void {
    this.emit({ type: 'global', event })
  }

  noteTraits(when: 'initial' | 'final', values: JsonObject): void {
    this.emit({ type: 'traits', when, values })
  }

  /** Takes the control steps up to the next frame. */
  #steer(): PlannedFrame | undefined {
    const { log, timeline } = this
    const { limits } = this.setting
    for (let steps = 0; isControl(log.frames[log.position]); steps++) {
      const step = log.frames[log.position]
      if (steps === MOST_STEPS_IN_A_ROW)
        throw new StudyError(`The protocol loops at "${step.id}" without ever showing a frame.`)
      const store = step.kind === UPDATE_STORE ? timeline.object(step, 'fun') : undefined
      const sessionData = step.kind === SESSION_DATA ? this.#sessionData(step) : undefined
      const next = follow(log.frames, log.position, (key) => timeline.value(step, key))
      // The server would refuse a larger event for ever, and all that follows would wait behind it.
      if (
        new TextEncoder().encode(JSON.stringify([store, sessionData])).length >
        limits.eventBytes - 100
      )
        throw new StudyError(
          `"${step.id}" stores more than the limit of ${describeLimit(limits, 'eventBytes')}.`
        )
      this.emit({ type: 'step', next, store, sessionData })
      if (this.#pastTheOnlyEnd()) this.#complete()
    }
    return log.frames[log.position]
  }

  #sessionData(step: PlannedFrame): JsonObject | undefined {
    const session = this.setting.context.pastSessions[0]?.id ?? ''
    const files = [this.timeline.value(step, 'generateFiles', session) ?? []].flat()
    for (const file of files as GeneratedFile[]) {
      if (typeof file?.filename !== 'string' || typeof file.content !== 'string')
        throw new StudyError(`generateFiles of "${step.id}" has to return [{filename, content}].`)
      const { filename, content, encoding } = file
      const size = Math.floor(this.setting.limits.eventBytes / 8)
      for (let at = 0; !at || at < content.length; at += size)
        this.emit({ type: 'file', filename, encoding, at, content: content.slice(at, at + size) })
    }
    return this.timeline.object(step, 'sessionData')
  }

  /** Scripts pass values to each other in global variables, so they run again to bring those back. */
  #replay(events: SessionEvent[]): void {
    const { program, context, scripts } = this.setting
    const again = (script: () => unknown): void => {
      try {
        script()
      } catch {
        // Its result is in the log already.
      }
    }
    again(() => protocolFor(program, context, scripts))
    for (const event of events) {
      const planned = this.log.frames[this.log.position]
      if (planned && event.type === 'frame' && event.next !== undefined) {
        const advanced =
          event.next > this.log.position || /:nextFrame"/.test(JSON.stringify(event.data))
        again(() => {
          const { frame } = this.#visit(planned)
          if (advanced) this.#functions.selectNextFrame(frame, event.data)
        })
      }
      this.log.apply(event)
    }
  }

  #visit(planned: PlannedFrame): Visit {
    const { expData, openFrame } = this.log
    let id = planned.id
    let earlier: unknown
    for (let repeat = 1; id in expData; repeat++) {
      earlier = expData[id]
      if (id === openFrame) break
      id = `${planned.id}-repeat-${repeat}`
    }
    const props = this.timeline.object({ ...planned, id }, 'props')
    const generated = this.#functions.generateProperties(planned, id)
    const generatedProperties = props ? { ...props, ...generated } : generated
    const frame: PlannedFrame = { ...planned, ...generatedProperties, id, kind: planned.kind }
    if (isFunction(frame.metadata)) frame.metadata = this.timeline.object(frame, 'metadata')
    return { id, frame, generatedProperties, earlier: isObject(earlier) ? earlier : null }
  }

  #plan(at: number, { frames, draws }: Omit<Plan, 'conditions'>): void {
    const size = this.setting.limits.eventBytes / 8
    for (const part of inParts(frames, size)) {
      this.emit({ type: 'plan', at, frames: part })
      at += part.length
    }
    for (const part of inParts(draws, size)) this.emit({ type: 'draws', draws: part })
  }

  #save(visit: Visit, type: FrameType, data: JsonObject, next: number | undefined): void {
    const { id, frame } = visit
    const whole = saved(visit, type, { ...data, ...this.timeline.tables(frame, data) })
    this.emit({ type: 'frame', frame: id, kind: frame.kind, data: whole, next })
  }

  #consent(): void {
    if (!this.log.consented) this.emit({ type: 'consent' })
  }

  #complete(): void {
    if (!this.log.completed) this.emit({ type: 'complete' })
  }

  /** Without an exit survey, a session is complete when it passes its last frame. */
  #pastTheOnlyEnd(): boolean {
    return this.log.position >= this.log.frames.length && this.#exitSurveyPosition() < 0
  }

  #exitSurveyPosition(): number {
    return this.log.frames.findLastIndex((frame) => frame.kind === EXIT_SURVEY)
  }

  emit(event: NewEvent): void {
    this.log.apply(event)
    for (const piece of inPieces(event, this.setting.limits.eventBytes))
      this.#unsent.push({ seq: ++this.#seq, ...piece })
  }
}

function saved({ generatedProperties }: Visit, frameType: FrameType, data: JsonObject): JsonObject {
  return { ...data, frameType, generatedProperties }
}

/** A long list is sent in parts, each well below the size limit of an event. */
function inParts<T>(items: T[], characters: number): T[][] {
  const parts: T[][] = []
  let size = Infinity
  for (const item of items) {
    if (size > characters) {
      parts.push([])
      size = 0
    }
    parts.at(-1)!.push(item)
    size += JSON.stringify(item).length
  }
  return parts
}
