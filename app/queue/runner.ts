import logger from '@adonisjs/core/services/logger'
import db from '@adonisjs/lucid/services/db'
import { LEASE_MS, holdLease, report } from '#app/queue/lease'
import { fromNow } from '#app/site/clock'
import { Outage, reasonOf } from '#app/site/errors'
import { run } from '#app/site/plain_sql'
import Job from '#models/job'

export interface JobHandler<Payload = never> {
  attempts: number
  /** Long jobs have places of their own, so that mail never waits for a build. */
  long?: boolean
  /** It comes by the thousand, and lets every other kind go first. */
  patient?: boolean
  /** Has to be safe to run twice: a worker can die after the work and before it says so. */
  run(payload: Payload, signal: AbortSignal): Promise<void>
  /** Cleans up once the last attempt has failed or died. */
  giveUp?(payload: Payload, reason: string): Promise<void>
  /** What an admin's retry does, where running the same job again would not do. */
  startAgain?(payload: Payload): Promise<void>
}

/** One attempt at one job. It holds nothing of the payload, so that Redis never sees a secret. */
export interface Turn {
  id: number
  attempts: number
}

export const LANES = ['short', 'long'] as const
export type Lane = (typeof LANES)[number]
export const AT_ONCE = 4

/** Runs jobs from their rows, each under a lease that lapses if the process dies. */
export class Runner {
  #running = new Map<Turn, Promise<void>>()
  #stopping = new AbortController()

  constructor(private handlers: Record<string, JobHandler>) {}

  async due(lane: Lane, limit: number, except: number[] = []): Promise<Turn[]> {
    const names = Object.keys(this.handlers).filter(
      (name) => Boolean(this.handlers[name].long) === (lane === 'long')
    )
    if (!names.length) return []
    // Each kind is read from the index by itself, so no backlog is ever sorted.
    const ofKind = (name: string, index: number): string =>
      `select id, attempts, ${Number(this.handlers[name].patient ?? false)} as patient from
       (select id, attempts from jobs where name = ? and due_at <= ? order by due_at, id limit ?) as kind${index}`
    const now = fromNow(0)
    const rows = await run<Turn>(
      db.connection(),
      `${names.map(ofKind).join(' union all ')} order by patient, id`,
      names.flatMap((name) => [name, now, limit + except.length])
    )
    return rows
      .filter(({ id }) => !except.includes(id))
      .slice(0, limit)
      .map(({ id, attempts }) => ({ id, attempts }))
  }

  /** Does nothing if another worker has had this turn. Never rejects. */
  run(turn: Turn): Promise<void> {
    const finished = this.#take(turn)
      .catch(report)
      .finally(() => this.#running.delete(turn))
    this.#running.set(turn, finished)
    return finished
  }

  /** Asks long jobs to break off, and waits for all. */
  async stop(): Promise<void> {
    this.#stopping.abort(new Outage('The worker was stopped.'))
    await Promise.all(this.#running.values())
  }

  async #take({ id, attempts }: Turn): Promise<void> {
    if (this.#stopping.signal.aborted) return
    // Counting the attempt is also the claim: of two workers, only one changes the row.
    const [claimed] = await Job.query()
      .where({ id, attempts })
      .where('due_at', '<=', fromNow(0))
      .update({ attempts: attempts + 1, due_at: fromNow(LEASE_MS) })
    if (claimed) await this.#attempt(await Job.findOrFail(id))
  }

  async #attempt(job: Job): Promise<void> {
    const handler = this.handlers[job.name]
    const row = () => Job.query().where({ id: job.id, attempts: job.attempts })
    const lease = holdLease(async () => {
      const [renewed] = await row().update({ due_at: fromNow(LEASE_MS) })
      return renewed > 0
    })
    const signal = AbortSignal.any([lease.lost, this.#stopping.signal])
    try {
      if (job.attempts > handler.attempts)
        throw new Error(job.error ?? 'The server stopped during every attempt.')
      await handler.run(job.payload as never, signal)
      await row().delete()
    } catch (error) {
      logger.error({ err: error, job: job.name }, 'A job failed')
      const reason = reasonOf(error)
      const last = job.attempts >= handler.attempts && !lease.lost.aborted
      if (last) await handler.giveUp?.(job.payload as never, reason)
      await lease.end()
      await row().update({ error: reason, due_at: last ? null : fromNow(1000 * 2 ** job.attempts) })
    } finally {
      await lease.end()
    }
  }
}
