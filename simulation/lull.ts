/** Tells a crowd when all of it is waiting, so that nobody else is going to come. */
export class Lull {
  #busy = 0

  get complete(): boolean {
    return this.#busy === 0
  }

  work(): Disposable {
    this.#busy++
    return { [Symbol.dispose]: () => void this.#busy-- }
  }

  rest(): Disposable {
    this.#busy--
    return { [Symbol.dispose]: () => void this.#busy++ }
  }
}
