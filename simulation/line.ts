export interface Place {
  /** Settles when all who joined earlier have passed. */
  turn: Promise<unknown>
  pass(): void
}

/** Lets participants who run at once take one step in a fixed order. */
export class Line {
  #last: Promise<unknown> = Promise.resolve()

  join(): Place {
    const turn = this.#last
    const { promise, resolve } = Promise.withResolvers<void>()
    this.#last = turn.then(() => promise)
    return { turn, pass: resolve }
  }
}
