import type { SessionEvent } from '#protocol/session_log'
import { Signal } from '../engine/signal.js'
import { type Credentials, type HttpError, sessionRequest } from './http.js'
import { Lane } from './lane.js'
import { withoutLargest } from './oversized.js'
import { type Item, store } from './store.js'

const BATCH_CHARACTERS = 500_000

/** All that a session sends. Answers and video have a lane each, so that neither waits for the other. */
export class Outbox {
  readonly changed = new Signal()
  readonly events: Lane
  readonly uploads: Lane
  /** Why part of an answer could not be saved, if that has happened. */
  refusal = ''
  #lastUpload: number

  static async open(session: Credentials): Promise<Outbox> {
    return new Outbox(
      session,
      await store.items('events', session.id),
      await store.items('uploads', session.id)
    )
  }

  private constructor(
    private session: Credentials,
    events: Item[],
    uploads: Item[]
  ) {
    this.#lastUpload = uploads.at(-1)?.number ?? 0
    this.events = new Lane('events', events, (items) => this.#sendEvents(items), this.changed.fire)
    this.uploads = new Lane(
      'uploads',
      uploads,
      (items) => this.#sendUpload(items[0]),
      this.changed.fire
    )
    addEventListener('online', () => this.retry())
  }

  get pending(): number {
    return this.events.pending + this.uploads.pending
  }

  get trouble(): HttpError | null {
    return this.events.trouble ?? this.uploads.trouble
  }

  addEvents(events: SessionEvent[]): void {
    if (!events.length) return
    this.events.add(
      events.map((event) => ({
        session: this.session.id,
        number: event.seq,
        body: JSON.stringify(event),
      }))
    )
  }

  addUpload(method: string, path: string, body: object | Blob): void {
    const item = { session: this.session.id, number: ++this.#lastUpload, method, path }
    this.uploads.add([{ ...item, body: body instanceof Blob ? body : JSON.stringify(body) }])
  }

  retry(): void {
    this.events.retry()
    this.uploads.retry()
  }

  async #sendEvents(items: Item[]): Promise<number> {
    let size = 0
    const over = items.findIndex(
      ({ body }, index) => (size += String(body).length) > BATCH_CHARACTERS && index > 0
    )
    const batch = over < 0 ? [...items] : items.slice(0, over)
    try {
      await sessionRequest(
        this.session,
        'POST',
        'events',
        `{"events":[${batch.map(({ body }) => body).join()}]}`
      )
      return batch.length
    } catch (error) {
      const { status, message } = error as HttpError
      if (status !== 413) throw error
      // One event that is too large must not hold up those around it.
      if (batch.length > 1) return this.#sendEvents(batch.slice(0, batch.length >> 1))
      const body = withoutLargest(String(batch[0].body), message)
      if (!body) throw error
      this.refusal = message
      return this.#sendEvents([{ ...batch[0], body }])
    }
  }

  async #sendUpload({ method, path, body }: Item): Promise<number> {
    await sessionRequest(this.session, method!, path!, body)
    return 1
  }
}
