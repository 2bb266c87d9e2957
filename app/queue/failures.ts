import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { conflict, found } from '#app/exceptions/refusal'
import { JOBS } from '#app/jobs/index'
import { newJobs } from '#app/queue/enqueue'
import type { JobHandler } from '#app/queue/runner'
import { fromNow } from '#app/site/clock'
import Job from '#models/job'

/** Jobs that have failed at least once, whether or not attempts are left. */
export function failedJobs(): ModelQueryBuilderContract<typeof Job> {
  return Job.query().whereNotNull('error').orderBy('id', 'desc')
}

/** Gives a job that has used up its attempts a new set. */
export async function retryJob(id: string): Promise<void> {
  const job = await givenUp(id)
  const handler: JobHandler = JOBS[job.name as keyof typeof JOBS]
  if (handler.startAgain) {
    await handler.startAgain(job.payload as never)
    return job.delete()
  }
  await Job.query()
    .where('id', job.id)
    .whereNull('due_at')
    .update({ attempts: 0, error: null, due_at: fromNow(0) })
  newJobs.emit('added')
}

export async function discardJob(id: string): Promise<void> {
  const job = await givenUp(id)
  await job.delete()
}

async function givenUp(id: string): Promise<Job> {
  const job = found(/^\d{1,9}$/.test(id) ? await Job.find(id) : null)
  if (job.dueAt) throw conflict('This job still has attempts left, and will be tried again.')
  return job
}
