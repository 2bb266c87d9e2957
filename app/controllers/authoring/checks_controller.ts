import type { HttpContext } from '@adonisjs/core/http'
import { requestChecks } from '#app/checks/job'
import { found } from '#app/exceptions/refusal'
import { queryText } from '#app/site/lists'
import { findRevision } from '#app/studies/review'
import { done, studyPath } from '#controllers/pages/forms'
import Check from '#models/check'
import Revision from '#models/revision'

export default class ChecksController {
  async show({ request, study }: HttpContext): Promise<object> {
    const named = queryText(request, 'revision')
    const { id } = named ? await findRevision(study, named) : study.revision
    return shapeOf(found(await Check.findBy({ revisionId: id })))
  }

  async store(ctx: HttpContext): Promise<void> {
    const check = await requestChecks(ctx.study)
    if (ctx.session) done(ctx, studyPath(ctx.study, 'review/'))
    else ctx.response.accepted(await shapeOf(check))
  }
}

async function shapeOf({ uuid, revisionId, status, report, createdAt }: Check): Promise<object> {
  const { hash } = await Revision.query().select('hash').where('id', revisionId).firstOrFail()
  return { id: uuid, revision: hash, status, report: report || null, created_at: createdAt }
}
