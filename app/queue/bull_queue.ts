import logger from '@adonisjs/core/services/logger'
import Bull from 'bull'
import { AT_ONCE, LANES, type Lane, type Runner, type Turn } from '#app/queue/runner'
import { Watch } from '#app/queue/watch'
import { reasonOf } from '#app/site/errors'

const OFFERED_AT_ONCE = 200
const COMPLAIN_EVERY_MS = 30_000

export function openQueue(url: URL, lane: Lane): Bull.Queue<Turn> {
  return new Bull<Turn>(`studyhall-${lane}`, url.href, {
    redis: {
      retryStrategy: () => 500,
      keepAlive: 10_000,
      ...(url.protocol === 'rediss:' && { tls: {} }),
    },
    settings: { lockDuration: 10_000, stalledInterval: 5000, retryProcessDelay: 1000 },
    defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
  })
}

/** Unlike `close`, this does not wait for a Redis that is down. */
export function dropQueue(queue: Bull.Queue<Turn>): void {
  queue.close(true).catch(() => {})
  for (const client of queue.clients) client.disconnect()
}

/**
 * Hands jobs to workers through Bull. A job's row stays the record, and is offered again for as long
 * as it is due, so Redis can be down or lose all its data at no cost but the wait.
 */
export class BullQueue {
  #queues: [Lane, Bull.Queue<Turn>][]
  #watch = new Watch(() => this.#offerDueJobs())
  #complainedAt = 0

  constructor(
    url: URL,
    private runner: Runner,
    private works: boolean
  ) {
    this.#queues = LANES.map((lane) => [lane, openQueue(url, lane).on('error', this.#complain)])
  }

  start(): void {
    this.#watch.start()
    if (!this.works) return
    for (const [, queue] of this.#queues)
      queue.process(AT_ONCE, ({ data }) => this.runner.run(data)).catch(this.#complain)
  }

  async stop(): Promise<void> {
    // An offer that is on its way to a Redis that is down may never end, and is made again anyway.
    void this.#watch.stop()
    for (const [, queue] of this.#queues) queue.pause(true, true).catch(this.#complain)
    await this.runner.stop()
    for (const [, queue] of this.#queues) dropQueue(queue)
  }

  async #offerDueJobs(): Promise<void> {
    for (const [lane, queue] of this.#queues) {
      if (queue.client.status !== 'ready') return
      const turns = await this.runner.due(lane, OFFERED_AT_ONCE)
      // Bull keeps one job for each id, however many processes offer it.
      const jobs = turns.map((data) => ({ data, opts: { jobId: `${data.id}.${data.attempts}` } }))
      if (jobs.length) await queue.addBulk(jobs).catch(this.#complain)
    }
  }

  #complain = (error: unknown): void => {
    if (Date.now() - this.#complainedAt < COMPLAIN_EVERY_MS) return
    this.#complainedAt = Date.now()
    logger.error(`Redis cannot be used, so jobs wait in the database: ${reasonOf(error)}`)
  }
}
