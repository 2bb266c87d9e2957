/** Tells a crowd when all of it is waiting, so that nobody else is going to come. */
export class Lull {
  /** `busy` counts the participants who are doing something. */
  constructor(public busy = 0) {}

  /** Waits, and says whether all the others were waiting too by then. */
  async rest(waiting: Promise<unknown>): Promise<boolean> {
    this.busy--
    try {
      await waiting
      return this.busy === 0
    } finally {
      this.busy++
    }
  }
}
