import type { HttpContext } from '@adonisjs/core/http'
import { discardJob, failedJobs, retryJob } from '#app/queue/failures'
import { countOf, pageOf } from '#app/site/lists'
import { done } from '#controllers/pages/forms'
import Job from '#models/job'

export default class JobsController {
  async index({ request, view }: HttpContext): Promise<string> {
    return view.render('admin/jobs', {
      page: await pageOf(failedJobs(), request),
      waiting: await countOf(Job.query().whereNotNull('due_at')),
    })
  }

  async retry(ctx: HttpContext): Promise<void> {
    await retryJob(ctx.params.job)
    done(ctx, '/admin/jobs/', 'The job is queued again.')
  }

  async destroy(ctx: HttpContext): Promise<void> {
    await discardJob(ctx.params.job)
    done(ctx, '/admin/jobs/', 'The job is discarded.')
  }
}
