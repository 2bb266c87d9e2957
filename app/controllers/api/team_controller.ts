import type { HttpContext } from '@adonisjs/core/http'
import { findResearcher } from '#app/accounts/accounts'
import { STUDY_PERMISSIONS } from '#app/permissions/roles'
import { grantStudyRole, removeFromStudy, teamOf } from '#app/permissions/team'
import { type List, listOf } from '#controllers/api/shapes'
import { studyRoleValidator } from '#validators/study'

export default class ApiTeamController {
  async index({ study }: HttpContext): Promise<List> {
    return listOf({ data: await teamOf(study), next: null }, ({ user, role, through }) => ({
      email: user.email,
      name: user.name,
      role,
      permissions: Object.fromEntries(
        Object.entries(through).map(([permission, roles]) => [
          permission,
          roles.map(({ on, label }) => ({ on, role: label })),
        ])
      ),
    }))
  }

  mine({ held }: HttpContext): List {
    return { data: [...held].filter((permission) => permission in STUDY_PERMISSIONS), next: null }
  }

  async update({ request, params, study, user }: HttpContext): Promise<object> {
    const { role } = await request.validateUsing(studyRoleValidator)
    const member = await findResearcher(params.email)
    await grantStudyRole(study, member, role, user)
    return { email: member.email, name: member.name, role }
  }

  async destroy({ response, params, study, user }: HttpContext): Promise<void> {
    await removeFromStudy(study, await findResearcher(params.email), user)
    response.noContent()
  }
}
