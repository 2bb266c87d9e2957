import { EventEmitter } from 'node:events'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import type { JobPayloads } from '#app/jobs/index'
import Job from '#models/job'

/** Wakes this process's worker at once. Other processes find the job when they next look. */
export const newJobs = new EventEmitter<{ added: [] }>()

/** Records a job in the transaction that causes it, so that a crash neither loses nor invents one. */
export async function enqueue<Name extends keyof JobPayloads>(
  trx: TransactionClientContract,
  name: Name,
  payload: JobPayloads[Name]
): Promise<void> {
  await Job.create({ name, payload, attempts: 0, dueAt: new Date().toISOString() }, { client: trx })
  trx.after('commit', () => void newJobs.emit('added'))
}
