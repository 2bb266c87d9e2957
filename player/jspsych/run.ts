import type { JsonObject } from '#protocol/json'
import { STAGE } from '#protocol/jspsych'
import { type FrameType, Run, type Visit } from '#protocol/run'
import type { Frame } from '../engine/frame.js'
import { fullscreen } from '../engine/fullscreen.js'
import { Host } from './host.js'

interface Request {
  visit: Visit
  answer(data: JsonObject): void
}

/** jsPsych decides what comes next. The engine shows its stage or, when a plugin asks, one of our frames. */
export class TrialRun extends Run {
  #host?: Host
  #stage?: Frame
  #asked?: Request
  #onStage?: () => void
  #over = false

  override enter(): Visit | null {
    if (this.#over || (!this.#host && this.log.completed)) return null
    return this.#asked?.visit ?? visitOf(STAGE, { kind: STAGE })
  }

  onStage(frame: Frame, holder: HTMLElement): void {
    const first = !this.#host
    this.#stage = frame
    this.#host ??= new Host(frame.engine, this)
    holder.append(this.#host.display)
    if (first) this.#host.start().catch((error) => frame.engine.stall(error))
    this.#onStage?.()
    if (this.#asked || this.#over) frame.next()
  }

  /** Resolves to what the frame saved, once the stage is back. */
  show(id: string, frame: JsonObject & { kind: string }): Promise<JsonObject> {
    return new Promise((resolve) => {
      const answer = (data: JsonObject): void => void (this.#onStage = () => resolve(data))
      this.#asked = { visit: visitOf(id, frame), answer }
      this.#stage!.next()
    })
  }

  end(): void {
    this.#over = true
    this.#stage!.next()
  }

  /** Only the exit survey saves while it shows, and a script has its own last page. */
  override save(): void {
    queueMicrotask(() => this.#stage!.engine.frame!.next())
  }

  override advance(visit: Visit, _type: FrameType, data: JsonObject): void {
    if (visit.id !== this.#asked?.visit.id) return
    this.#asked.answer(data)
    this.#asked = undefined
  }

  override step(visit: Visit, type: FrameType, data: JsonObject): void {
    this.advance(visit, type, data)
  }

  override decline(visit: Visit, data: JsonObject): void {
    this.advance(visit, 'CONSENT', data)
  }

  override exitEarly(timestamp: string): void {
    this.note({
      eventType: 'exitEarly',
      exitType: 'manualInterrupt',
      lastPageSeen: this.log.sequence.length + 1,
      timestamp,
    })
    this.#asked = undefined
    this.#host!.leave()
  }
}

function visitOf(id: string, frame: JsonObject & { kind: string }): Visit {
  return {
    id,
    frame: { ...frame, id, displayFullscreenOverride: fullscreen.active },
    generatedProperties: null,
    earlier: null,
  }
}
