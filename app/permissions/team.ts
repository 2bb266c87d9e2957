import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { conflict, notFound } from '#app/exceptions/refusal'
import { addedToStudy } from '#app/mails/letters'
import { post } from '#app/mails/post'
import { type HeldRole, rolesOf } from '#app/permissions/permits'
import { STUDY_PERMISSIONS, STUDY_ROLES, type StudyRole } from '#app/permissions/roles'
import LabGrant from '#models/lab_grant'
import Study from '#models/study'
import StudyGrant from '#models/study_grant'
import StudyLog from '#models/study_log'
import User from '#models/user'

export function grantStudyRole(
  { id }: Study,
  user: User,
  role: StudyRole,
  actor: User
): Promise<void> {
  return Study.locked(id, async (study, trx) => {
    const grant = await StudyGrant.firstOrNew({ studyId: id, userId: user.id }, {}, { client: trx })
    if (grant.role === role) return
    await keepAnAdmin(study, grant, trx)
    const previous = grant.role ?? null
    await grant.merge({ role }).save()
    await StudyLog.write(trx, study, actor, 'granted', { member: user.email, role, previous })
    if (user.id !== actor.id)
      await post(trx, [user], addedToStudy(study, STUDY_ROLES[role].label, actor))
  })
}

export function removeFromStudy({ id }: Study, user: User, actor: User): Promise<void> {
  return Study.locked(id, async (study, trx) => {
    if (!(await revokeStudyRole(study, user, actor, trx))) throw notFound()
  })
}

/** For a study that is locked in `trx`. Tells whether the user had a role. */
export async function revokeStudyRole(
  study: Study,
  user: User,
  actor: User,
  trx: TransactionClientContract
): Promise<boolean> {
  const grant = await StudyGrant.findBy({ study_id: study.id, user_id: user.id }, { client: trx })
  if (!grant) return false
  await keepAnAdmin(study, grant, trx)
  await grant.delete()
  await StudyLog.write(trx, study, actor, 'revoked', { member: user.email, role: grant.role })
  return true
}

export function studyAdmins(study: Study, trx?: TransactionClientContract): Promise<User[]> {
  const admins = StudyGrant.query().select('user_id').where({ study_id: study.id, role: 'admin' })
  return User.query({ client: trx }).whereIn('id', admins)
}

async function keepAnAdmin(
  study: Study,
  grant: StudyGrant,
  trx: TransactionClientContract
): Promise<void> {
  if (grant.role !== 'admin') return
  const admins = await studyAdmins(study, trx)
  if (admins.some((admin) => admin.id !== grant.userId && admin.isActive)) return
  throw conflict(
    `"${study.name}" would be left without an admin. Make someone else its admin first.`
  )
}

export interface TeamMember {
  user: User
  /** Their role on the study itself. */
  role: StudyRole | null
  inLab: boolean
  /** For each study permission that they hold, the roles that give it. */
  through: Record<string, HeldRole[]>
}

/** Everyone with access through a role on the study or in its lab. */
export async function teamOf(study: Study): Promise<TeamMember[]> {
  const onStudy = await StudyGrant.query().where('study_id', study.id)
  const inLab = await LabGrant.query().where('lab_id', study.labId)
  const withAccess = inLab.filter(({ role }) => role !== 'guest')
  const ids = [...onStudy, ...withAccess].map(({ userId }) => userId)

  const team: TeamMember[] = []
  for (const user of await User.query().whereIn('id', ids).orderBy('email')) {
    const roles = await rolesOf(user, study)
    const through = Object.keys(STUDY_PERMISSIONS)
      .map(
        (name) =>
          [
            name,
            roles.filter(({ permissions }) => permissions.some((held) => held === name)),
          ] as const
      )
      .filter(([, giving]) => giving.length)
    team.push({
      user,
      role: onStudy.find(({ userId }) => userId === user.id)?.role ?? null,
      inLab: inLab.some(({ userId }) => userId === user.id),
      through: Object.fromEntries(through),
    })
  }
  return team
}
