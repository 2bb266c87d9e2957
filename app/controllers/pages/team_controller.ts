import type { HttpContext } from '@adonisjs/core/http'
import { permissionsOf } from '#app/permissions/permits'
import { STUDY_ROLES } from '#app/permissions/roles'
import { grantStudyRole, removeFromStudy, teamOf } from '#app/permissions/team'
import { done, namedResearcher, studyPath } from '#controllers/pages/forms'
import { studyRoleValidator } from '#validators/study'

export default class TeamController {
  async index({ view, study }: HttpContext): Promise<string> {
    return view.render('studies/team', { team: await teamOf(study) })
  }

  async store(ctx: HttpContext): Promise<void> {
    const member = await namedResearcher(ctx)
    const { role } = await ctx.request.validateUsing(studyRoleValidator)
    await grantStudyRole(ctx.study, member, role, ctx.user)
    done(
      ctx,
      studyPath(ctx.study, 'team/'),
      `${member.name} now has the role ${STUDY_ROLES[role].label}.`
    )
  }

  async destroy(ctx: HttpContext): Promise<void> {
    const member = await namedResearcher(ctx)
    await removeFromStudy(ctx.study, member, ctx.user)
    const left = await permissionsOf(ctx.user, ctx.study)
    done(
      ctx,
      left.has('read_study') ? studyPath(ctx.study, 'team/') : '/exp/studies/',
      `${member.name} no longer has a role on the study.`
    )
  }
}
