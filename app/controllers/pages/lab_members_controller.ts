import type { HttpContext } from '@adonisjs/core/http'
import {
  askToJoin,
  declineRequest,
  grantLabRole,
  membersOf,
  removeFromLab,
  requestsTo,
} from '#app/labs/members'
import { LAB_ROLES } from '#app/permissions/roles'
import { pageOf, queryText, search } from '#app/site/lists'
import { done, namedResearcher } from '#controllers/pages/forms'
import { labRoleValidator } from '#validators/lab'

const membersPath = ({ lab }: HttpContext): string => `/exp/labs/${lab.uuid}/members/`

export default class LabMembersController {
  async index({ request, view, lab, held }: HttpContext): Promise<string> {
    const members = search(membersOf(lab), ['users.email', 'users.name'], queryText(request, 'q'))
    const requests = held.has('manage_members') ? await requestsTo(lab).limit(100) : []
    return view.render('labs/members', { page: await pageOf(members, request), requests })
  }

  async store(ctx: HttpContext): Promise<void> {
    const member = await namedResearcher(ctx)
    const { role } = await ctx.request.validateUsing(labRoleValidator)
    await grantLabRole(ctx.lab, member, role, ctx.user)
    done(ctx, membersPath(ctx), `${member.name} now has the role ${LAB_ROLES[role].label}.`)
  }

  async destroy(ctx: HttpContext): Promise<void> {
    const member = await namedResearcher(ctx)
    await removeFromLab(ctx.lab, member, ctx.user)
    done(
      ctx,
      member.id === ctx.user.id ? '/exp/labs/' : membersPath(ctx),
      `${member.name} has left the lab and its studies.`
    )
  }

  async leave(ctx: HttpContext): Promise<void> {
    await removeFromLab(ctx.lab, ctx.user, ctx.user)
    done(ctx, '/exp/labs/', `You have left ${ctx.lab.name}.`)
  }

  async ask(ctx: HttpContext): Promise<void> {
    await askToJoin(ctx.lab, ctx.user)
    done(
      ctx,
      `/exp/labs/${ctx.lab.uuid}/`,
      "The lab's admins have been asked. You will get a mail with their answer."
    )
  }

  async decline(ctx: HttpContext): Promise<void> {
    await declineRequest(ctx.lab, await namedResearcher(ctx))
    done(ctx, membersPath(ctx), 'The request is declined.')
  }
}
