import { newJobs } from '#app/queue/enqueue'
import { report } from '#app/queue/lease'

const POLL_MS = 1000

/** Calls `look` every second and whenever this process adds a job, never twice at once. */
export class Watch {
  #looking: Promise<void> = Promise.resolve()
  #waiting = false
  #timer?: NodeJS.Timeout

  constructor(private look: () => Promise<void>) {}

  start(): void {
    this.#timer = setInterval(this.wake, POLL_MS)
    newJobs.on('added', this.wake)
    this.wake()
  }

  stop(): Promise<void> {
    clearInterval(this.#timer)
    this.#timer = undefined
    newJobs.off('added', this.wake)
    return this.#looking
  }

  wake = (): void => {
    if (this.#waiting) return
    this.#waiting = true
    this.#looking = this.#looking
      .then(() => {
        this.#waiting = false
        if (this.#timer) return this.look()
      })
      .catch(report)
  }
}
