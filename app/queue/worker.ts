import logger from '@adonisjs/core/services/logger'
import { newJobs } from '#app/queue/enqueue'
import { fromNow } from '#app/site/clock'
import Job from '#models/job'

export interface JobHandler<Payload = never> {
  attempts: number
  /** Has to be safe to run twice: a worker can die after the work and before it says so. */
  run(payload: Payload): Promise<void>
  /** Cleans up once the last attempt has failed or died. */
  giveUp?(payload: Payload, reason: string): Promise<void>
}

const LEASE_MS = 6000
const POLL_MS = 1000
const AT_ONCE = 4

/** Runs jobs from the database. It holds each under a lease that lapses if the process dies. */
export class Worker {
  #running = new Map<number, Promise<void>>()
  #looking: Promise<void> = Promise.resolve()
  #timer?: NodeJS.Timeout

  constructor(private handlers: Record<string, JobHandler>) {}

  start(): void {
    this.#timer = setInterval(this.#look, POLL_MS)
    newJobs.on('added', this.#look)
    this.#look()
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer)
    this.#timer = undefined
    newJobs.off('added', this.#look)
    await this.#looking
    await Promise.all(this.#running.values())
  }

  #look = (): void => {
    this.#looking = this.#looking.then(() => this.#takeDueJobs()).catch(report)
  }

  async #takeDueJobs(): Promise<void> {
    if (!this.#timer || this.#running.size >= AT_ONCE) return
    const due = await Job.query()
      .where('due_at', '<=', fromNow(0))
      .whereNotIn('id', [...this.#running.keys()])
      .orderBy('id')
      .limit(AT_ONCE - this.#running.size)

    for (const job of due) {
      // Counting the attempt is also the claim: of two workers, only one changes the row.
      const [claimed] = await Job.query()
        .where({ id: job.id, attempts: job.attempts })
        .update({ attempts: ++job.attempts, due_at: fromNow(LEASE_MS) })
      if (!claimed) continue
      const finished = this.#run(job).catch(report)
      this.#running.set(job.id, finished)
      void finished.then(() => {
        this.#running.delete(job.id)
        this.#look()
      })
    }
  }

  async #run(job: Job): Promise<void> {
    const handler = this.handlers[job.name]
    const row = () => Job.query().where({ id: job.id, attempts: job.attempts })
    const renew = () =>
      void row()
        .update({ due_at: fromNow(LEASE_MS) })
        .catch(report)
    const heartbeat = setInterval(renew, LEASE_MS / 4)
    try {
      if (job.attempts > handler.attempts)
        throw new Error('The server stopped during every attempt.')
      await handler.run(job.payload as never)
      await row().delete()
    } catch (error) {
      clearInterval(heartbeat)
      logger.error({ err: error, job: job.name }, 'A job failed')
      const reason = error instanceof Error ? error.message : String(error)
      const last = job.attempts >= handler.attempts
      if (last) await handler.giveUp?.(job.payload as never, reason)
      await row().update({ error: reason, due_at: last ? null : fromNow(1000 * 2 ** job.attempts) })
    } finally {
      clearInterval(heartbeat)
    }
  }
}

function report(error: unknown): void {
  logger.error({ err: error }, 'The job queue could not reach the database')
}
