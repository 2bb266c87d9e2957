import type { SessionLog } from '#protocol/session_log'
import type { Connection } from '../session/connect.js'
import type { Camera } from './camera.js'
import { Recorder, type Subject } from './recorder.js'

/** A session's recorders: those of single frames, and the one that spans several. */
export class Recordings {
  session: Recorder | null = null
  /** Still true when the camera is lost, so that the next frame starts a new file. */
  sessionWanted = false
  /** Why the session recording that is wanted could not start. */
  sessionFailure = ''
  #running = new Set<Recorder>()

  constructor(
    private connection: Connection,
    private camera: Camera
  ) {
    camera.lost.listen(() => this.#running.forEach((recorder) => void recorder.stop()))
  }

  async start(stream: MediaStream, subject: Subject, maxSeconds: number): Promise<Recorder> {
    const recorder = new Recorder(this.connection, stream, subject, maxSeconds)
    this.#running.add(recorder)
    void recorder.stopped.then(() => this.#running.delete(recorder))
    await recorder.started
    return recorder
  }

  async startSession(frame: string): Promise<void> {
    this.sessionWanted = true
    this.sessionFailure = ''
    this.session = await this.start(
      await this.camera.open(),
      { frame: `${frame}-multiframe`, consent: false },
      Infinity
    )
  }

  /** After a reload, finds from the frames so far whether a session recording was under way. */
  resumeSession({ frames, sequence }: SessionLog): void {
    const planned = new Map(frames.map((frame) => [frame.id, frame]))
    for (const id of sequence) {
      const frame = planned.get(id.replace(/-repeat-\d+$/, ''))
      if (frame?.startSessionRecording || frame?.kind === 'exp-lookit-start-recording')
        this.sessionWanted = true
      if (frame?.endSessionRecording || frame?.kind === 'exp-lookit-stop-recording')
        this.sessionWanted = false
    }
  }

  async stopSession(): Promise<void> {
    this.sessionWanted = false
    this.sessionFailure = ''
    await this.session?.stop()
  }

  /** Also turns the camera off. */
  async stopAll(): Promise<void> {
    this.sessionWanted = false
    this.sessionFailure = ''
    await Promise.all([...this.#running].map((recorder) => recorder.stop()))
    this.camera.close()
  }
}
