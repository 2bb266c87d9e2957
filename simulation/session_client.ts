import { setTimeout } from 'node:timers/promises'
import type { Admission, RecordingHeader } from '#protocol/play_api'
import type { SessionEvent } from '#protocol/session_log'
import { PortalError, call } from '#simulation/http'

const ATTEMPTS = 6
const BATCH_EVENTS = 25
const BATCH_CHARACTERS = 500_000

/** One session's side of the players' API. Every call of it is safe to repeat, and is when it fails in passing. */
export class SessionClient {
  #unsent: SessionEvent[] = []
  #characters = 0

  constructor(
    private playUrl: string,
    private admission: Pick<Admission, 'id' | 'token'>
  ) {}

  async call<T>(method: string, path: string, body?: object): Promise<T> {
    const { id, token } = this.admission
    for (let attempt = 1; ; attempt++) {
      try {
        return await call<T>(method, `${this.playUrl}/play/v1/sessions/${id}/${path}`, token, body)
      } catch (error) {
        const refused = error instanceof PortalError && error.status < 500 && error.status !== 429
        if (refused || attempt === ATTEMPTS) throw error
        await setTimeout(100 * 2 ** attempt)
      }
    }
  }

  /** Like a player's outbox when answers come faster than replies, it sends several in one request. */
  async send(events: SessionEvent[], { last = false } = {}): Promise<void> {
    for (const event of events) {
      this.#unsent.push(event)
      this.#characters += JSON.stringify(event).length
      if (this.#unsent.length >= BATCH_EVENTS || this.#characters > BATCH_CHARACTERS)
        await this.#flush()
    }
    if (last && this.#unsent.length) await this.#flush()
  }

  /** Stores a whole recording, and gives its name. */
  async upload(key: string, header: RecordingHeader, bytes: Uint8Array): Promise<string> {
    const path = `recordings/${key}`
    const { name } = await this.call<{ name: string }>('PUT', path, header)
    await this.call('PUT', `${path}/chunks/0`, bytes)
    await this.call('POST', `${path}/finish`, { chunks: 1 })
    return name
  }

  async #flush(): Promise<void> {
    this.#characters = 0
    await this.call('POST', 'events', { events: this.#unsent.splice(0) })
  }
}
