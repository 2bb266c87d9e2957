import type { HttpContext } from '@adonisjs/core/http'
import { findResearcher } from '#app/accounts/accounts'
import {
  askToJoin,
  declineRequest,
  grantLabRole,
  membersOf,
  removeFromLab,
  requestsTo,
} from '#app/labs/members'
import { pageOf } from '#app/site/lists'
import { type List, PAGE_SIZE, listOf } from '#controllers/api/shapes'
import { labRoleValidator } from '#validators/lab'

export default class ApiLabMembersController {
  async index({ request, lab }: HttpContext): Promise<List> {
    const page = await pageOf(membersOf(lab), request, PAGE_SIZE)
    return listOf(page, ({ user, role }) => ({ email: user.email, name: user.name, role }))
  }

  async update({ request, params, lab, user }: HttpContext): Promise<object> {
    const { role } = await request.validateUsing(labRoleValidator)
    const member = await findResearcher(params.email)
    await grantLabRole(lab, member, role, user)
    return { email: member.email, name: member.name, role }
  }

  async destroy({ response, params, lab, user }: HttpContext): Promise<void> {
    await removeFromLab(lab, await findResearcher(params.email), user)
    response.noContent()
  }

  async leave({ response, lab, user }: HttpContext): Promise<void> {
    await removeFromLab(lab, user, user)
    response.noContent()
  }

  async requests({ request, lab }: HttpContext): Promise<List> {
    const page = await pageOf(requestsTo(lab), request, PAGE_SIZE)
    return listOf(page, ({ user, createdAt }) => ({
      email: user.email,
      name: user.name,
      created_at: createdAt,
    }))
  }

  async ask({ response, lab, user }: HttpContext): Promise<void> {
    await askToJoin(lab, user)
    response.created({ email: user.email })
  }

  async decline({ response, params, lab }: HttpContext): Promise<void> {
    await declineRequest(lab, await findResearcher(params.email))
    response.noContent()
  }
}
