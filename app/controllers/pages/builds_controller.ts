import type { HttpContext } from '@adonisjs/core/http'
import { requestBuild } from '#app/builds/request_build'
import { previewTicket } from '#app/sessions/previews'
import { done, studyPath } from '#controllers/pages/forms'
import Revision from '#models/revision'
import { typicalAge } from '#protocol/ages'
import { buildValidator, ticketValidator } from '#validators/study'

export default class BuildsController {
  async store(ctx: HttpContext): Promise<void> {
    const { kind } = await ctx.request.validateUsing(buildValidator)
    const build = await requestBuild(ctx.study, kind, ctx.user)
    done(ctx, studyPath(ctx.study, `builds/${build.uuid}/`))
  }

  show({ view, build }: HttpContext): Promise<string> {
    return view.render('studies/build', { build })
  }

  async preview({ view, study }: HttpContext): Promise<string> {
    const previewed = await Revision.query()
      .where('id', study.previewRevisionId ?? 0)
      .preload('lab')
      .first()
    return view.render('studies/preview', { previewed, age: typicalAge(study.details) })
  }

  async startPreview({ request, response, study, user }: HttpContext): Promise<void> {
    const given = await request.validateUsing(ticketValidator)
    const { url } = await previewTicket(study, { ...given, mode: 'preview' }, user)
    response.redirect(url)
  }
}
