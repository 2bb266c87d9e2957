import { Assets } from '#protocol/frames/assets'
import {
  type DataOf,
  type FrameDefinition,
  type ParametersOf,
  readParameters,
} from '#protocol/frames/frame'
import type { CommonParameters } from '#protocol/frames/parameters'
import type { JsonObject } from '#protocol/json'
import type { FrameType, Visit } from '#protocol/run'
import type { Recorder } from '../media/recorder.js'
import type { Engine } from './engine.js'

/** The props of the view for a definition. */
export interface ViewProps<Definition> {
  frame: Frame<ParametersOf<Definition> & CommonParameters, DataOf<Definition>>
}

/** What a view is given: its parameters, and the ways to record, log and leave. */
export class Frame<Parameters extends CommonParameters = CommonParameters, Data = JsonObject> {
  readonly id: string
  readonly type: FrameType
  readonly parameters: Parameters
  readonly assets: Assets
  /** Saved however the frame is left, so a view keeps it up to date. */
  readonly data: Partial<Data> = {}
  /** Settles once the frame has been saved. */
  readonly left: Promise<void>
  #leave!: (saving: Promise<void>) => void
  #leaving = false
  #started = performance.now()
  #events: JsonObject[] = []
  #recorder: Recorder | null = null
  #starting: Promise<unknown> = Promise.resolve()
  #videos: string[] = []

  constructor(
    readonly engine: Engine,
    readonly visit: Visit,
    private definition: FrameDefinition<Parameters, unknown>
  ) {
    this.id = visit.id
    this.type = definition.type
    this.parameters = readParameters(definition, visit.frame).parameters
    this.assets = new Assets(this.parameters)
    this.left = new Promise((resolve) => (this.#leave = resolve))
  }

  get kind(): string {
    return this.definition.kind
  }

  get hasPrevious(): boolean {
    return this.engine.run.log.position > 0
  }

  event(name: string, extras: JsonObject = {}): void {
    const { session } = this.engine.recordings
    this.#events.push({
      eventType: `${this.kind}:${name}`,
      timestamp: new Date().toISOString(),
      ...(this.#recorder && { videoId: this.#recorder.name, streamTime: this.#recorder.time }),
      ...(session?.running && { sessionVideoId: session.name, sessionStreamTime: session.time }),
      ...extras,
    })
  }

  /** Resolves once video is being captured. A session recording makes it needless, except for consent. */
  startRecording(): Promise<Recorder | null> {
    const started = this.#record()
    this.#starting = started.catch(() => {})
    return started
  }

  async stopRecording(): Promise<void> {
    await this.#starting
    if (!this.#recorder?.running) return
    this.event('stoppingCapture')
    await this.#recorder.stop()
  }

  async startSessionRecording(): Promise<void> {
    const { recordings } = this.engine
    if (recordings.session?.running) return
    try {
      await recordings.startSession(this.id)
      this.event('startedSessionRecording')
    } catch (error) {
      this.event('errorStartingSessionRecording', { error: (error as Error).message })
    }
  }

  /** Saves the answers while the frame stays on the screen. */
  save(): void {
    this.engine.save(() => this.engine.run.save(this.visit, this.type, this.#saved()))
  }

  next = (): void => {
    this.#go('nextFrame', () => this.engine.run.advance(this.visit, this.type, this.#saved()))
  }

  previous = (): void => {
    this.#go('previousFrame', () => this.engine.run.step(this.visit, this.type, this.#saved(), -1))
  }

  /** After a pause: 0 shows this frame afresh, and 1 skips it. */
  resume(offset: number): void {
    this.#go('resumeStudy', () =>
      this.engine.run.step(this.visit, this.type, this.#saved(), offset)
    )
  }

  exitEarly(): void {
    this.#go(null, () => this.engine.run.exitEarly(new Date().toISOString()))
  }

  async #record(): Promise<Recorder | null> {
    const { recordings, camera } = this.engine
    const consent = this.type === 'CONSENT'
    if (recordings.session?.running && !consent) return null
    try {
      const stream = await camera.open()
      if (this.#leaving) return null
      this.#recorder = await recordings.start(
        stream,
        { frame: this.id, consent },
        this.parameters.maxRecordingLength
      )
    } catch (error) {
      this.event('errorStartingRecording', { error: (error as Error).message })
      throw error
    }
    this.#videos.push(this.#recorder.name)
    this.event('startRecording')
    return this.#recorder
  }

  #go(event: string | null, move: () => void): void {
    if (this.#leaving) return
    this.#leaving = true
    if (event) this.event(event)
    this.#leave(this.stopRecording().then(() => this.engine.save(move)))
  }

  #saved(): JsonObject {
    const videos = this.#videos
    return {
      ...this.data,
      ...((videos.length || 'doRecording' in this.parameters) && {
        videoId: videos.at(-1) ?? null,
        videoList: [...videos],
      }),
      eventTimings: [...this.#events],
      frameDuration: Math.round(performance.now() - this.#started) / 1000,
    }
  }
}
