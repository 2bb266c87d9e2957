import { Counter, Gauge, Histogram, Registry, collectDefaultMetrics } from 'prom-client'
import db from '@adonisjs/lucid/services/db'
import { fromNow } from '#app/site/clock'

/** This process's figures, for Prometheus. No label holds anything that a visitor sent. */
export const registry = new Registry()
const registers = [registry]

export const requestSeconds = new Histogram({
  name: 'studyhall_request_seconds',
  help: 'How long requests took, by the pattern of their route.',
  labelNames: ['method', 'route', 'status'],
  buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 15],
  registers,
})

export const storedEvents = new Counter({
  name: 'studyhall_events_total',
  help: 'Events that were committed to session logs.',
  registers,
})

new Gauge({
  name: 'studyhall_jobs',
  help: 'Jobs of the whole site that are due, put off or running, or out of attempts.',
  labelNames: ['state'],
  registers,
  async collect() {
    const jobs = () => db.from('jobs').count('* as total')
    const now = fromNow(0)
    const states = {
      due: jobs().where('due_at', '<=', now),
      later: jobs().where('due_at', '>', now),
      failed: jobs().whereNull('due_at'),
    }
    for (const [state, query] of Object.entries(states))
      this.set({ state }, Number((await query)[0].total))
  },
})

let watching = false

/** The event loop is watched only on a site that someone asks. */
export function readMetrics(): Promise<string> {
  if (!watching) collectDefaultMetrics({ register: registry })
  watching = true
  return registry.metrics()
}
