import logger from '@adonisjs/core/services/logger'
import { Outage } from '#app/site/errors'

export const LEASE_MS = 6000

export interface Lease {
  /** Aborts if another process has taken over. */
  lost: AbortSignal
  /** Resolves once no renewal is on its way. */
  end(): Promise<void>
}

/** Keeps renewing a claim that lapses if this process dies. `renew` tells whether it is still ours. */
export function holdLease(renew: () => Promise<boolean>): Lease {
  const loss = new AbortController()
  let renewing = Promise.resolve()
  const once = async (): Promise<void> => {
    if (!(await renew())) loss.abort(new Outage('Another worker has taken over.'))
  }
  const timer = setInterval(() => (renewing = renewing.then(once).catch(report)), LEASE_MS / 4)
  return {
    lost: loss.signal,
    end() {
      clearInterval(timer)
      return renewing
    },
  }
}

export function report(error: unknown): void {
  logger.error({ err: error }, 'The job queue could not reach the database')
}
