import type { HttpContext } from '@adonisjs/core/http'
import { requestBuild } from '#app/builds/request_build'
import { previewTicket } from '#app/sessions/previews'
import { type Subject, transition } from '#app/workflow/transition'
import { buildShape, studyShape } from '#controllers/api/shapes'
import { buildValidator, ticketValidator, transitionValidator } from '#validators/study'

export default class ApiWorkflowController {
  moveStudy(ctx: HttpContext): Promise<object> {
    return move(ctx, 'study')
  }

  moveAmendment(ctx: HttpContext): Promise<object> {
    return move(ctx, 'amendment')
  }

  async startBuild({ request, response, study, user }: HttpContext): Promise<void> {
    const { kind } = await request.validateUsing(buildValidator)
    const { uuid, status } = await requestBuild(study, kind, user)
    response.accepted({ id: uuid, kind, status })
  }

  showBuild({ build }: HttpContext): object {
    return buildShape(build)
  }

  async ticket({ request, response, study, user }: HttpContext): Promise<void> {
    response.created(await previewTicket(study, await request.validateUsing(ticketValidator), user))
  }
}

async function move({ request, study, user }: HttpContext, subject: Subject): Promise<object> {
  await transition(study, subject, await request.validateUsing(transitionValidator), user)
  return studyShape(await study.fresh())
}
