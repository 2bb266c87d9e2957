import type { HttpContext } from '@adonisjs/core/http'
import { createLab, findLabs, updateLab } from '#app/labs/labs'
import { pageOf, queryText } from '#app/site/lists'
import { done } from '#controllers/pages/forms'
import JoinRequest from '#models/join_request'
import LabGrant from '#models/lab_grant'
import { labChangesValidator, newLabValidator } from '#validators/lab'

export default class LabsController {
  async index({ request, view, user, held }: HttpContext): Promise<string> {
    const grants = await LabGrant.query().where('user_id', user.id)
    const page = await pageOf(findLabs(user, held, queryText(request, 'q')), request)
    return view.render('labs/index', {
      page,
      roles: new Map(grants.map(({ labId, role }) => [labId, role])),
    })
  }

  create({ view }: HttpContext): Promise<string> {
    return view.render('labs/form')
  }

  async store(ctx: HttpContext): Promise<void> {
    const lab = await createLab(await ctx.request.validateUsing(newLabValidator), ctx.user)
    done(
      ctx,
      `/exp/labs/${lab.uuid}/`,
      'The lab is created. You can draft and preview studies while it waits for approval.'
    )
  }

  async show({ view, lab, user }: HttpContext): Promise<string> {
    const pair = { labId: lab.id, userId: user.id }
    return view.render('labs/show', {
      grant: await LabGrant.findBy(pair),
      asked: await JoinRequest.findBy(pair),
    })
  }

  edit({ view }: HttpContext): Promise<string> {
    return view.render('labs/form')
  }

  async update(ctx: HttpContext): Promise<void> {
    await updateLab(ctx.lab, await ctx.request.validateUsing(labChangesValidator), ctx.user)
    done(ctx, `/exp/labs/${ctx.lab.uuid}/`, 'The lab is saved.')
  }
}
