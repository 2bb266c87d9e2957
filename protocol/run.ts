import type { SessionContext } from './context.js'
import { FrameScripts } from './frame_scripts.js'
import { type Program, protocolFor } from './generator.js'
import { type JsonObject, isObject } from './json.js'
import { inPieces } from './large_events.js'
import type { Limits } from './limits.js'
import { type OwnApi, ownCode } from './own.js'
import { type Dealer, planWith } from './planning.js'
import { StudyError } from './problems.js'
import { Random } from './random.js'
import { type Plan, type PlannedFrame, Resolver } from './resolver/resolve.js'
import type { ScriptHost } from './scripts.js'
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

export interface Setting {
  program: Program
  context: SessionContext
  /** With the study's own code loaded, if it has any. */
  scripts: ScriptHost
  limits: Limits
}

/** One participant's way through a protocol. The player and the simulator both drive it, and send on its events. */
export class Run {
  readonly log = new SessionLog()
  readonly own?: OwnApi
  #functions: FrameScripts
  #unsent: SessionEvent[] = []
  #seq = 0

  constructor(private setting: Setting) {
    this.#functions = new FrameScripts(setting.context, setting.scripts, this.log)
    if (setting.program.own) this.own = ownCode(setting.scripts)
  }

  /** The events made since the last call. They belong together, and are stored together. */
  takeEvents(): SessionEvent[] {
    return this.#unsent.splice(0)
  }

  /** Makes the plan or, given a session's events so far, resumes where they end. */
  async start(dealer: Dealer, events: SessionEvent[] = []): Promise<void> {
    const { program, context, scripts, limits } = this.setting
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
  }

  /** The frame to show now, or null at the end. */
  enter(): Visit | null {
    const { context, limits } = this.setting
    for (let selections = 0; selections < MOST_SELECTIONS_IN_A_ROW; selections++) {
      const planned = this.log.frames[this.log.position]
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

  /** Saves the frame and goes on to the one that its `selectNextFrame` names, or the next. */
  advance(visit: Visit, type: FrameType, data: JsonObject): void {
    let next: number | undefined
    try {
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
  exitEarly(timestamp: string): void {
    const survey = this.#exitSurveyPosition()
    const lastPageSeen = this.log.position + 1
    this.emit({
      type: 'global',
      event: { eventType: 'exitEarly', exitType: 'manualInterrupt', lastPageSeen, timestamp },
      next: survey < 0 || this.log.completed ? this.log.frames.length : survey,
    })
  }

  note(event: JsonObject): void {
    this.emit({ type: 'global', event })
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
    const generatedProperties = this.#functions.generateProperties(planned, id)
    const frame = { ...planned, ...generatedProperties, id, kind: planned.kind }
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
    this.emit({ type: 'frame', frame: visit.id, data: saved(visit, type, data), next })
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
