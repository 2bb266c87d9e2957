import { Assets, type Source } from '#protocol/frames/assets'
import {
  type DataOf,
  type FrameDefinition,
  type ParametersOf,
  readParameters,
  savedRows,
} from '#protocol/frames/frame'
import type { CommonParameters } from '#protocol/frames/parameters'
import type { JsonObject } from '#protocol/json'
import type { FrameType, Visit } from '#protocol/run'
import { isControl } from '#protocol/timeline/control'
import type { Timeline } from '#protocol/timeline/timeline'
import type { Recorder } from '../media/recorder.js'
import type { Engine } from './engine.js'
import { Signal } from './signal.js'

/** For parts that serve every kind of frame. */
export type AnyFrame = Frame<CommonParameters, unknown>

interface RecordingOptions {
  /** Keeps the clip for playing back. */
  playback?: boolean
  /** Makes a file of its own even during a session recording. */
  apart?: boolean
}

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
  /** Fires as the frame is left, in time to add to what it saves. */
  readonly leaving = new Signal()
  #leave!: (saving: Promise<void>) => void
  #leaving = false
  #started = performance.now()
  #events: JsonObject[] = []
  #recorder: Recorder | null = null
  #starting: Promise<unknown> = Promise.resolve()
  #videos: string[] = []
  #storeUpdates?: JsonObject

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

  /** The session's seed, for `Random`. */
  get seed(): number {
    return this.engine.connection.briefing.context.seed
  }

  get stimuli(): (string | Source[])[] {
    return this.definition.stimuli?.(this.parameters, this.assets) ?? []
  }

  /** Going back over a control step would take it twice. */
  get hasPrevious(): boolean {
    const { frames, position } = this.engine.run.log
    return position > 0 && !isControl(frames[position - 1])
  }

  get timeline(): Timeline {
    return this.engine.run.timeline
  }

  get store(): JsonObject {
    return { ...this.timeline.store, ...this.#storeUpdates }
  }

  /** What this very showing had saved when the page was closed. */
  get interrupted(): JsonObject | null {
    return this.engine.run.log.openFrame === this.id ? this.visit.earlier : null
  }

  /** The values reach the session's store when the frame is saved. */
  updateStore(values: JsonObject): void {
    this.#storeUpdates = { ...this.#storeUpdates, ...values }
  }

  event(name: string, extras: JsonObject = {}): void {
    const { session } = this.engine.recordings
    this.#events.push({
      eventType: `${this.kind}:${name}`,
      ...now(),
      ...(this.#recorder && { videoId: this.#recorder.name, streamTime: this.#recorder.time }),
      ...(session?.running && { sessionVideoId: session.name, sessionStreamTime: session.time }),
      ...extras,
    })
  }

  /** Resolves once video is being captured. A session recording makes it needless, except for consent. */
  startRecording(options: RecordingOptions = {}): Promise<Recorder | null> {
    const started = this.#record(options)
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
    this.event('startSessionRecording')
    try {
      await recordings.startSession(this.id)
      this.event('startedSessionRecording')
    } catch (error) {
      recordings.sessionFailure = (error as Error).message
      this.event('errorStartingSessionRecording', { error: recordings.sessionFailure })
    }
  }

  stopSessionRecording(): Promise<void> {
    const { recordings } = this.engine
    if (recordings.session?.running) this.event('stopSessionRecording')
    return recordings.stopSession()
  }

  /** Saves the answers while the frame stays on the screen. */
  save(): void {
    if (this.#leaving) return
    this.engine.save(() => this.engine.run.save(this.visit, this.type, this.#saved()))
  }

  /** Saves a frame that is never left, and completes the session. */
  end(): void {
    this.event('end')
    this.engine.save(() => this.engine.run.end(this.visit, this.#saved()))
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

  /** Moves on without asking `selectNextFrame`, and without counting as consent. */
  skip(offset: number): void {
    this.#go('nextFrame', () => this.engine.run.step(this.visit, this.type, this.#saved(), offset))
  }

  /** Ends the session because the child said no. */
  decline(): void {
    this.#go('nextFrame', () => this.engine.run.decline(this.visit, this.#saved()))
  }

  exitEarly(reason?: string): void {
    this.#go(null, () => this.engine.run.exitEarly(new Date().toISOString(), reason))
  }

  /** Leaves the screen unsaved, to frames that `insert` puts before this one. */
  giveWay(insert: () => void): void {
    this.#go(null, insert)
  }

  async #record({ playback, apart }: RecordingOptions): Promise<Recorder | null> {
    const { recordings, camera } = this.engine
    const consent = this.type === 'CONSENT'
    if (this.#recorder?.running) return this.#recorder
    if (recordings.session?.running && !consent && !playback && !apart) return null
    this.event('setupVideoRecorder')
    try {
      const stream = await camera.open()
      if (this.#leaving) return null
      this.event('recorderReady')
      this.#recorder = await recordings.start(
        stream,
        { frame: this.id, consent, playback },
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
    this.leaving.fire()
    if (event) this.event(event)
    const stopping = [
      this.stopRecording(),
      this.parameters.endSessionRecording && this.stopSessionRecording(),
    ]
    this.#leave(Promise.all(stopping).then(() => this.engine.save(move)))
  }

  /** A study's own function that fails on unfinished answers must not cost the answers. */
  #rows(): JsonObject {
    try {
      return savedRows(this.definition, this.data, this.parameters)
    } catch (error) {
      this.event('errorMakingRows', { error: String(error) })
      return {}
    }
  }

  #saved(): JsonObject {
    const videos = this.#videos
    return {
      ...this.data,
      ...this.#rows(),
      ...(this.#storeUpdates && { storeUpdates: this.#storeUpdates }),
      ...((videos.length || this.definition.records) && {
        videoId: videos.at(-1) ?? null,
        videoList: [...videos],
      }),
      eventTimings: [...this.#events],
      frameDuration: Math.round(performance.now() - this.#started) / 1000,
    }
  }
}

/** The clock can be set while a study runs. `monotonicTime`, in milliseconds since the page opened, cannot. */
export function now(): JsonObject {
  return {
    timestamp: new Date().toISOString(),
    monotonicTime: Math.round(performance.now() * 10) / 10,
  }
}
