import type { Spoken } from '#protocol/frames/tasks/voice'
import { recordingName } from '#protocol/play_api'
import type { Connection } from '../session/connect.js'

const FORMATS = ['audio/webm', 'audio/mp4', 'audio/ogg']
const CHUNK_BYTES = 256 * 1024

/** A recording of the voice. It stays in the page until it is sent, so that a discarded one reaches nobody. */
export class Take {
  #media: MediaRecorder
  #parts: Blob[] = []
  #stopped: Promise<unknown>
  #key = `${Date.now()}_${Math.floor(Math.random() * 1000)}`
  #timestamp = new Date().toISOString()
  #before = 0
  #since: number | null = performance.now()
  #sent = false

  constructor(
    private connection: Connection,
    private frame: string,
    stream: MediaStream,
    onStop: () => void
  ) {
    const mimeType = FORMATS.find((format) => MediaRecorder.isTypeSupported(format))
    this.#media = new MediaRecorder(stream, { mimeType })
    this.#media.ondataavailable = ({ data }) => this.#parts.push(data)
    this.#stopped = new Promise((resolve) => (this.#media.onstop = resolve)).then(
      () => (this.#halt(), onStop())
    )
    this.#media.start(1000)
  }

  get state(): RecordingState {
    return this.#media.state
  }

  /** Without the pauses. */
  get milliseconds(): number {
    return Math.round(this.#before + (this.#since === null ? 0 : performance.now() - this.#since))
  }

  get clip(): Blob {
    return new Blob(this.#parts, { type: this.#parts[0]?.type })
  }

  get data(): Spoken {
    const { briefing, session } = this.connection
    const audioFile = recordingName(briefing.study.id, session.id, this.#key, {
      frame: this.frame,
      consent: false,
    })
    return {
      type: 'audiorecording',
      timestamp: this.#timestamp,
      recordingDuration: this.milliseconds,
      audioFile,
    }
  }

  togglePause(): void {
    if (this.state === 'recording') return void (this.#halt(), this.#media.pause())
    this.#since = performance.now()
    this.#media.resume()
  }

  async stop(): Promise<void> {
    this.#halt()
    if (this.state !== 'inactive') this.#media.stop()
    await this.#stopped
  }

  async send(): Promise<void> {
    await this.stop()
    if (this.#sent) return
    this.#sent = true
    const { clip } = this
    const { outbox } = this.connection
    const path = `recordings/${this.#key}`
    const chunks = Math.ceil(clip.size / CHUNK_BYTES)
    const type = FORMATS.find((format) => clip.type.startsWith(format)) ?? FORMATS[0]
    outbox.addUpload('PUT', path, { frame: this.frame, consent: false, type })
    for (let number = 0; number < chunks; number++)
      outbox.addUpload(
        'PUT',
        `${path}/chunks/${number}`,
        clip.slice(number * CHUNK_BYTES, (number + 1) * CHUNK_BYTES)
      )
    outbox.addUpload('POST', `${path}/finish`, { chunks })
  }

  #halt(): void {
    this.#before = this.milliseconds
    this.#since = null
  }
}
