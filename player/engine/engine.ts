import type { JsonObject } from '#protocol/json'
import type { Briefing } from '#protocol/play_api'
import { remoteValues } from '#protocol/remote_values'
import type { Deal } from '#protocol/resolver/balance'
import { Run, type Visit } from '#protocol/run'
import { Camera } from '../media/camera.js'
import { Recordings } from '../media/recordings.js'
import type { Connection } from '../session/connect.js'
import { persist, sessionRequest } from '../session/http.js'
import { store } from '../session/store.js'
import { Frame, now } from './frame.js'
import { fullscreen } from './fullscreen.js'
import type { Autopilot } from './hybrid.js'
import { speakAs } from './language.js'
import { fetchCode, fetchStimuli, fetchTextCode } from './look_ahead.js'
import { pageScripts } from './scripts.js'
import { Signal } from './signal.js'
import { type View, loadKind, loadOwnCode } from './views.js'

const READING_MS = 8000
/** Read as the page loads, before the session takes its place in the address. */
const QUERY = Object.fromEntries(new URLSearchParams(location.search))

export type Screen =
  | { name: 'blank' | 'saving' }
  | { name: 'resuming'; go(): void }
  | { name: 'frame'; frame: Frame; View: View }
  | { name: 'stuck'; reason: string }

/** Takes a participant through the frames of a run, and sends on all that it saves. */
export class Engine {
  readonly changed = new Signal()
  readonly camera = new Camera()
  readonly recordings: Recordings
  readonly run: Run
  screen: Screen = { name: 'blank' }
  #leaving = false
  #held: Promise<unknown> = Promise.resolve()

  constructor(
    readonly connection: Connection,
    Kind = Run
  ) {
    const { context, limits, mode } = connection.briefing
    // A participant's query can identify them. The portal holds it apart, so it stays out of the log.
    const arrival = { userAgent: navigator.userAgent, params: mode === 'live' ? {} : QUERY }
    this.run = new Kind({
      program: connection.program,
      context,
      limits,
      scripts: pageScripts,
      arrival,
    })
    this.recordings = new Recordings(connection, this.camera)
    this.camera.lost.listen(() => this.note('cameraLost', { frame: this.frame?.id }))
    this.camera.onAnswer = (refusal) => {
      this.frame?.event('recorder.hasCamAccess', { hasCamAccess: !refusal })
      if (refusal) this.note('cameraRefused', { frame: this.frame?.id, reason: refusal.name })
    }
    fullscreen.changed.listen(() =>
      this.frame?.event(fullscreen.active ? 'enteredFullscreen' : 'leftFullscreen')
    )
    addEventListener('beforeunload', (event) => this.#beforeUnload(event))
  }

  get frame(): Frame | undefined {
    return this.screen.name === 'frame' ? this.screen.frame : undefined
  }

  /** From the exit survey on, there is nothing left to skip. */
  get canExitEarly(): boolean {
    return Boolean(this.frame) && this.frame!.type !== 'EXIT' && !this.run.log.completed
  }

  async play(): Promise<void> {
    const { run, connection } = this
    try {
      const resuming = connection.events.some(({ type }) => type === 'plan')
      if (connection.program.own) await loadOwnCode()
      await run.start(this.#deal, connection.events)
      this.save(() => {})
      fetchCode(run.log.frames)
      if (run.log.frames.some(({ kind }) => kind === 'exp-live'))
        import('../live/attend.js').then(({ attend }) => attend(this), console.warn)
      await speakAs(run.log.frames.slice(0, run.log.position + 1), connection.briefing.context)
      // The click also lets the page play sound and fill the screen again.
      if (resuming && run.log.position < run.log.frames.length) {
        await new Promise<void>((go) => this.#show({ name: 'resuming', go }))
        this.note('resumeSession')
        this.recordings.resumeSession(run.log)
        fullscreen.resume(run.log)
      }
      const simulates = await this.#autopilot()
      for (let visit; (visit = this.save(() => run.enter()));)
        if (!(await simulates?.(visit))) await this.#present(visit)
    } catch (error) {
      return this.stall(error)
    }
    await this.#finish()
  }

  /** Makes a change to the run, and hands what it saved to the outbox even if it then fails. */
  save<T>(change: () => T): T {
    try {
      return change()
    } finally {
      this.connection.outbox.addEvents(this.run.takeEvents())
    }
  }

  note(eventType: string, extras: JsonObject = {}): void {
    this.save(() => this.run.note({ eventType, ...now(), ...extras }))
  }

  /** Gives a last message some time to get through before the page is left. */
  hold(sending: Promise<unknown>): void {
    this.#held = Promise.race([sending, new Promise((resolve) => setTimeout(resolve, READING_MS))])
  }

  reload(): void {
    this.#leaving = true
    location.reload()
  }

  async #present(visit: Visit): Promise<void> {
    const { frames, position } = this.run.log
    const [{ definition, View }] = await Promise.all([
      loadKind(visit.frame.kind),
      speakAs([visit.frame], this.connection.briefing.context),
      fetchTextCode(JSON.stringify(visit.frame)),
    ])
    const frame = new Frame(
      this,
      { ...visit, frame: { ...visit.frame, ...(await fetchValues(visit)) } },
      definition
    )
    const { displayFullscreen, displayFullscreenOverride, startSessionRecording } = frame.parameters

    if (displayFullscreen || displayFullscreenOverride) fullscreen.enter()
    else if (!fullscreen.held) fullscreen.leave()
    if (frame.type === 'EXIT') await this.recordings.stopAll()
    else if (
      startSessionRecording ||
      (this.recordings.sessionWanted && frame.kind !== 'exp-lookit-stop-recording')
    )
      await frame.startSessionRecording()

    this.#show({ name: 'frame', frame, View })
    fetchStimuli(frames, position).catch(console.warn)
    await frame.left
  }

  /** A hybrid preview plays some frames by simulation. Its mark in the log carries that over a reload. */
  async #autopilot(): Promise<Autopilot | undefined> {
    const marked = this.run.log.globalEvents.some(
      ({ eventType }) => eventType === 'hybridSimulation'
    )
    const wanted = marked || QUERY.hybridSimulation === 'true'
    if (!wanted || this.connection.briefing.mode !== 'preview') return undefined
    if (!marked) this.note('hybridSimulation')
    return (await import('./hybrid.js')).autopilot(this)
  }

  #deal = async (deal: Deal): Promise<number> => {
    const ask = () =>
      sessionRequest<{ choice: number }>(
        this.connection.session,
        'POST',
        'assignments',
        JSON.stringify(deal)
      )
    return (await persist(ask, console.warn)).choice
  }

  async #finish(): Promise<void> {
    const { outbox, session } = this.connection
    this.#show({ name: 'saving' })
    fullscreen.leave()
    await this.recordings.stopAll()
    await outbox.changed.until(() => !outbox.pending)
    // The participant has to be able to read that saving failed.
    if (outbox.refusal) await new Promise((resolve) => setTimeout(resolve, READING_MS))
    // A guest is told the address only now.
    const { exit_url: exit } = await persist(
      () => sessionRequest<Briefing>(session, 'GET', 'context'),
      console.warn
    )
    await this.#held
    await store.forget(session.id)
    this.#leaving = true
    location.replace(exit)
  }

  /** Stops the study, and says why. */
  async stall(error: unknown): Promise<void> {
    const reason = error instanceof Error ? error.message : String(error)
    console.error(error)
    this.note('error', { message: reason })
    this.#show({ name: 'stuck', reason })
    fullscreen.leave()
    await this.recordings.stopAll()
  }

  #beforeUnload(event: Event): void {
    if (this.#leaving) return
    if (this.canExitEarly)
      this.note('exitEarly', {
        exitType: 'browserNavigationAttempt',
        lastPageSeen: this.run.log.position,
      })
    if (this.canExitEarly || this.connection.outbox.pending) event.preventDefault()
  }

  #show(screen: Screen): void {
    this.screen = screen
    // The browser robot of `studyhall simulate` reads the frame from here.
    Object.assign(window, {
      studyhallFrame: this.frame?.visit.frame,
      studyhallSeed: this.frame?.seed,
    })
    this.changed.fire()
  }
}

async function fetchValues({ frame }: Visit): Promise<JsonObject> {
  const values: JsonObject = {}
  for (const { key, url, json } of remoteValues(frame)) {
    const reply = await fetch(url).catch(() => null)
    const value = reply?.ok
      ? await (json || key === 'formSchema' ? reply.json() : reply.text()).catch(() => undefined)
      : undefined
    if (value === undefined)
      throw new Error(`"${key}" of the frame "${frame.id}" could not be loaded from ${url}.`)
    values[key] = value
  }
  return values
}
