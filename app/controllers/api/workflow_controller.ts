import type { HttpContext } from '@adonisjs/core/http'
import { cancelBuild } from '#app/builds/finish_build'
import { requestBuild } from '#app/builds/request_build'
import { choosePlayer } from '#app/players/choose'
import { previewTicket } from '#app/sessions/previews'
import { pageOf } from '#app/site/lists'
import { buildsOf } from '#app/studies/queries'
import { type Subject, transition } from '#app/workflow/transition'
import { type List, buildShape, listOf, studyShape } from '#controllers/api/shapes'
import {
  buildValidator,
  playerValidator,
  ticketValidator,
  transitionValidator,
} from '#validators/study'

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

  async builds({ request, study }: HttpContext): Promise<List> {
    return listOf(await pageOf(buildsOf(study), request, 20), buildShape)
  }

  async cancelBuild({ study, build, user }: HttpContext): Promise<object> {
    await cancelBuild(study, build, user)
    return buildShape(await build.refresh())
  }

  async choosePlayer({ request, study: current, user }: HttpContext): Promise<object> {
    const choice = await request.validateUsing(playerValidator)
    const { study, notice } = await choosePlayer(current, choice, user)
    return { ...studyShape(study), notice }
  }

  async ticket({ request, response, study, user }: HttpContext): Promise<void> {
    response.created(await previewTicket(study, await request.validateUsing(ticketValidator), user))
  }
}

async function move({ request, study, user }: HttpContext, subject: Subject): Promise<object> {
  await transition(study, subject, await request.validateUsing(transitionValidator), user)
  return studyShape(await study.fresh())
}
