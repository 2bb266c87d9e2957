import { AT_ONCE, LANES, type Lane, type Runner } from '#app/queue/runner'
import { Watch } from '#app/queue/watch'

/** Takes jobs straight from the database, on a site without Redis. */
export class Worker {
  #running: Record<Lane, Set<number>> = { short: new Set(), long: new Set() }
  #watch = new Watch(() => this.#takeDueJobs())

  constructor(private runner: Runner) {}

  start(): void {
    this.#watch.start()
  }

  async stop(): Promise<void> {
    await this.#watch.stop()
    await this.runner.stop()
  }

  async #takeDueJobs(): Promise<void> {
    for (const lane of LANES) {
      const running = this.#running[lane]
      if (running.size >= AT_ONCE) continue
      for (const turn of await this.runner.due(lane, AT_ONCE - running.size, [...running])) {
        running.add(turn.id)
        void this.runner.run(turn).then(() => {
          running.delete(turn.id)
          this.#watch.wake()
        })
      }
    }
  }
}
