import type { HttpContext } from '@adonisjs/core/http'
import { cancelBuild } from '#app/builds/finish_build'
import { requestBuild } from '#app/builds/request_build'
import { bundledPlayer } from '#app/players/bundled'
import { choosePlayer } from '#app/players/choose'
import { samePlayer } from '#app/players/pin'
import { rehearser } from '#app/sessions/previews'
import { enter } from '#app/sessions/start'
import { pageOf } from '#app/site/lists'
import { buildsOf } from '#app/studies/queries'
import { done, letFormsLeave, saved, studyPath } from '#controllers/pages/forms'
import Revision from '#models/revision'
import { typicalAge } from '#protocol/ages'
import { services } from '#start/services'
import { buildValidator, playerValidator, ticketValidator } from '#validators/study'

export default class BuildsController {
  async index({ request, view, study }: HttpContext): Promise<string> {
    const { player } = study.revision
    return view.render('studies/builds', {
      page: await pageOf(buildsOf(study), request, 20),
      outdated: !player.url && !samePlayer(player, await bundledPlayer()),
      hosts: services.gitHosts,
    })
  }

  async choosePlayer(ctx: HttpContext): Promise<void> {
    const choice = await ctx.request.validateUsing(playerValidator)
    // Emptying the address is enough to go back to the bundled player.
    if (!choice.url && choice.commit === ctx.study.revision.player.commit) choice.commit = ''
    const { study, notice } = await choosePlayer(ctx.study, choice, ctx.user)
    done(ctx, studyPath(study, 'build/'), `${notice ?? ''} ${saved(ctx.study, study)}`.trim())
  }

  async cancel(ctx: HttpContext): Promise<void> {
    await cancelBuild(ctx.study, ctx.build, ctx.user)
    done(ctx, studyPath(ctx.study, `builds/${ctx.build.uuid}/`))
  }

  async store(ctx: HttpContext): Promise<void> {
    const { kind } = await ctx.request.validateUsing(buildValidator)
    const build = await requestBuild(ctx.study, kind, ctx.user)
    done(ctx, studyPath(ctx.study, `builds/${build.uuid}/`))
  }

  show({ view, build }: HttpContext): Promise<string> {
    return view.render('studies/build', { build })
  }

  async preview({ view, response, study }: HttpContext): Promise<string> {
    const previewed = await Revision.query()
      .where('id', study.previewRevisionId ?? 0)
      .preload('lab')
      .first()
    if (previewed?.details.external_url) letFormsLeave(response)
    return view.render('studies/preview', { previewed, age: typicalAge(study.details) })
  }

  async startPreview({ request, response, study, user }: HttpContext): Promise<void> {
    const given = await request.validateUsing(ticketValidator)
    response.redirect(await enter(study, rehearser(study, { ...given, mode: 'preview' }, user)))
  }
}
