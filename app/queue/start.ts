import { keepSchedule } from '#app/housekeeping/schedule'
import { JOBS } from '#app/jobs/index'
import { Runner } from '#app/queue/runner'
import { Worker } from '#app/queue/worker'
import { services } from '#start/services'

/** With Redis, a web process only hands jobs on; without it, every process runs them. */
export async function startJobs(role: 'web' | 'worker'): Promise<{ stop(): Promise<void> }> {
  const runner = new Runner(JOBS)
  const { redis } = services
  const queue = redis
    ? new (await import('#app/queue/bull_queue')).BullQueue(redis, runner, role === 'worker')
    : new Worker(runner)
  queue.start()
  const schedule = keepSchedule()
  return { stop: async () => void (await Promise.all([schedule.stop(), queue.stop()])) }
}
