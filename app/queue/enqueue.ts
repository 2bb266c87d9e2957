import { EventEmitter } from 'node:events'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import type { JobPayloads } from '#app/jobs/index'

const ROWS_AT_ONCE = 400

/** Wakes this process's worker at once. Other processes find the job when they next look. */
export const newJobs = new EventEmitter<{ added: [] }>()

/** Records a job in the transaction that causes it, so that a crash neither loses nor invents one. */
export function enqueue<Name extends keyof JobPayloads>(
  trx: TransactionClientContract,
  name: Name,
  payload: JobPayloads[Name],
  dueAt?: string
): Promise<void> {
  return enqueueAll(trx, name, [payload], dueAt)
}

export async function enqueueAll<Name extends keyof JobPayloads>(
  trx: TransactionClientContract,
  name: Name,
  payloads: JobPayloads[Name][],
  dueAt?: string
): Promise<void> {
  const now = new Date().toISOString()
  const rows = payloads.map((payload) => ({
    name,
    payload: JSON.stringify(payload),
    attempts: 0,
    due_at: dueAt ?? now,
    created_at: now,
  }))
  for (let start = 0; start < rows.length; start += ROWS_AT_ONCE)
    await trx.knexClient('jobs').insert(rows.slice(start, start + ROWS_AT_ONCE))
  if (rows.length) trx.after('commit', () => void newJobs.emit('added'))
}
