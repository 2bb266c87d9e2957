import { t } from '#protocol/language'
import { Signal } from '../engine/signal.js'

const WATCH_MS = 250

function advice({ name, message }: Error): string {
  if (name === 'NotAllowedError')
    return t(
      'The browser is blocking the camera or the microphone. Allow both from the icon beside the address, then try again.'
    )
  if (name === 'NotFoundError')
    return t('No camera or microphone was found. Connect one, then try again.')
  if (name === 'NotReadableError')
    return t('Another program is using the camera. Close it, then try again.')
  return `${t('The camera could not be started.')} ${message}`
}

export interface Devices {
  video?: string
  audio?: string
}

/** The one camera stream that all frames share, so that no trial waits for a camera to warm up. */
export class Camera {
  readonly changed = new Signal()
  readonly lost = new Signal()
  /** Told each time that the browser gives or refuses the camera. */
  onAnswer?: (refusal: Error | null) => void
  stream: MediaStream | null = null
  /** It stopped without being asked to, and has not been opened since. */
  isLost = false
  #opening: Promise<MediaStream> | null = null
  #watch?: number

  /** Fails with a message for the participant. */
  open(): Promise<MediaStream> {
    this.#check()
    return (this.#opening ??= this.#ask().catch((error: Error) => {
      this.#opening = null
      this.onAnswer?.(error)
      throw new Error(advice(error))
    }))
  }

  choose(devices: Devices): Promise<MediaStream> {
    remember({ ...chosen(), ...devices })
    this.close()
    return this.open()
  }

  close(): void {
    clearInterval(this.#watch)
    for (const track of this.stream?.getTracks() ?? []) track.stop()
    this.stream = this.#opening = null
    this.changed.fire()
  }

  async #ask(): Promise<MediaStream> {
    if (!navigator.mediaDevices)
      throw new Error('Browsers allow a camera only on an address that starts with https.')
    const { video, audio } = chosen()
    const ask = (exactly: boolean): Promise<MediaStream> =>
      navigator.mediaDevices.getUserMedia({
        video: {
          width: 1280,
          height: 720,
          frameRate: 30,
          deviceId: exactly && video ? { exact: video } : undefined,
        },
        audio: {
          noiseSuppression: true,
          deviceId: exactly && audio ? { exact: audio } : undefined,
        },
      })
    // A device that was chosen earlier may have been unplugged.
    const stream = await ask(true).catch((error: Error) =>
      error.name === 'OverconstrainedError' ? ask(false) : Promise.reject(error)
    )

    this.stream = stream
    this.isLost = false
    this.onAnswer?.(null)
    this.#watch = setInterval(() => this.#check(), WATCH_MS)
    this.changed.fire()
    return stream
  }

  /** Not every way for a track to end fires its event. */
  #check(): void {
    if (!this.stream?.getTracks().some((track) => track.readyState === 'ended')) return
    this.isLost = true
    this.lost.fire()
    this.close()
  }
}

let devices: Devices = {}

export function chosen(): Devices {
  try {
    return { ...JSON.parse(localStorage.getItem('devices') ?? '{}'), ...devices }
  } catch {
    return devices
  }
}

export function remember(choice: Devices): void {
  devices = choice
  try {
    localStorage.setItem('devices', JSON.stringify(choice))
  } catch {
    // Without storage, the choice lasts until the page is closed.
  }
}
