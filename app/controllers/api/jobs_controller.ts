import type { HttpContext } from '@adonisjs/core/http'
import { discardJob, failedJobs, retryJob } from '#app/queue/failures'
import { pageOf } from '#app/site/lists'
import { type List, PAGE_SIZE, listOf } from '#controllers/api/shapes'

export default class ApiJobsController {
  /** A payload may hold a password link, so it is never shown. */
  async index({ request }: HttpContext): Promise<List> {
    return listOf(await pageOf(failedJobs(), request, PAGE_SIZE), (job) => ({
      id: job.id,
      name: job.name,
      about: job.about,
      attempts: job.attempts,
      error: job.error,
      next_attempt_at: job.dueAt,
      created_at: job.createdAt,
    }))
  }

  async retry({ params, response }: HttpContext): Promise<void> {
    await retryJob(params.job)
    response.accepted({ status: 'queued' })
  }

  async destroy({ params, response }: HttpContext): Promise<void> {
    await discardJob(params.job)
    response.noContent()
  }
}
