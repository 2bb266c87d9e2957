import { type RecordingHeader, recordingName } from '#protocol/play_api'
import { t } from '#protocol/language'
import type { Connection } from '../session/connect.js'

const CHUNK_MS = 1000
/** A camera that sends no picture never starts its recorder. */
const START_PATIENCE_MS = 30_000
/** VP8 comes first because it is the lightest on the old laptops that families have. */
const FORMATS = ['video/webm;codecs=vp8,opus', 'video/webm', 'video/mp4']

export interface Subject extends Omit<RecordingHeader, 'type'> {
  /** Keeps the clip in memory, to be played back. */
  playback?: boolean
}

/** One recording. Each second of it goes to the outbox at once, so a closed tab loses little. */
export class Recorder {
  readonly name: string
  readonly started: Promise<void>
  readonly stopped: Promise<void>
  #media: MediaRecorder
  #startedAt = 0
  #kept: Blob[] = []

  constructor(
    { outbox, briefing, session }: Connection,
    stream: MediaStream,
    subject: Subject,
    maxSeconds: number
  ) {
    const mimeType = FORMATS.find((format) => window.MediaRecorder?.isTypeSupported(format))
    if (!mimeType)
      throw new Error(
        t('This browser cannot record video. Please use a recent Chrome, Edge, Firefox or Safari.')
      )
    const key = `${Date.now()}_${Math.floor(Math.random() * 1000)}`
    const path = `recordings/${key}`
    this.name = recordingName(briefing.study.id, session.id, key, subject)

    // An MP4 is written out only at key frames, so they have to come as often as chunks do.
    const options = {
      mimeType,
      videoBitsPerSecond: 1_500_000,
      videoKeyFrameIntervalDuration: mimeType.includes('mp4') ? CHUNK_MS : 5 * CHUNK_MS,
    }
    const media = (this.#media = new MediaRecorder(stream, options))
    let chunks = 0
    media.ondataavailable = ({ data }) => {
      if (!data.size) return
      if (!chunks) outbox.addUpload('PUT', path, { ...subject, type: mimeType.split(';')[0] })
      outbox.addUpload('PUT', `${path}/chunks/${chunks++}`, data)
      if (subject.playback) this.#kept.push(data)
    }

    const seconds = Math.min(Math.max(maxSeconds, 1), briefing.limits.recordingSeconds)
    const limit = setTimeout(() => void this.stop(), seconds * 1000)
    this.stopped = new Promise((resolve) => {
      media.onstop = () => {
        clearTimeout(limit)
        if (chunks) outbox.addUpload('POST', `${path}/finish`, { chunks })
        resolve()
      }
    })
    this.started = new Promise((resolve, reject) => {
      media.onstart = () => {
        this.#startedAt = performance.now()
        resolve()
      }
      setTimeout(() => this.#startedAt || this.stop(), START_PATIENCE_MS)
      void this.stopped.then(() => reject(new Error(t('The camera could not be started.'))))
    })
    media.start(CHUNK_MS)
  }

  get running(): boolean {
    return this.#media.state === 'recording'
  }

  /** Milliseconds into the recording, or null once it is over. */
  get time(): number | null {
    return this.running ? Math.round(performance.now() - this.#startedAt) : null
  }

  get clip(): Blob {
    return new Blob(this.#kept, { type: this.#kept[0]?.type })
  }

  /** Resolves once the last chunk is in the outbox. */
  stop(): Promise<void> {
    if (this.running) this.#media.stop()
    return this.stopped
  }
}
