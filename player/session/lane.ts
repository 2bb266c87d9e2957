import { type HttpError, backOff } from './http.js'
import { type Item, type LaneName, store } from './store.js'

/** Sends some of the items, from the first, and tells how many the server now holds. */
type Send = (items: Item[]) => Promise<number>

/** Items that are sent in order, and kept in the browser until the server has them. */
export class Lane {
  /** Why the last attempt failed, until one succeeds. */
  trouble: HttpError | null = null
  #unstored = 0
  #storing: Promise<unknown> = Promise.resolve()
  #sending = false
  #wake = (): void => {}

  constructor(
    private name: LaneName,
    readonly items: Item[],
    private send: Send,
    private changed: () => void
  ) {
    void this.#sendAll()
  }

  get pending(): number {
    return this.items.length + this.#unstored
  }

  /** An item is sent only once it is stored, so that a reloaded page never gives its number to another. */
  add(items: Item[]): void {
    this.#unstored += items.length
    const stored = store.add(this.name, items)
    this.#storing = Promise.all([this.#storing, stored]).then(() => {
      this.items.push(...items)
      this.#unstored -= items.length
      void this.#sendAll()
    })
  }

  retry(): void {
    this.#wake()
  }

  async #sendAll(): Promise<void> {
    if (this.#sending) return
    this.#sending = true
    for (let failures = 0; this.items.length;) {
      try {
        const sent = this.items.splice(0, await this.send(this.items))
        void store.remove(this.name, sent[0].session, sent[0].number, sent.at(-1)!.number)
        this.trouble = null
        failures = 0
        this.changed()
      } catch (error) {
        this.trouble = error as HttpError
        this.changed()
        await new Promise<void>((resolve) =>
          setTimeout((this.#wake = resolve), backOff(++failures))
        )
      }
    }
    this.#sending = false
  }
}
