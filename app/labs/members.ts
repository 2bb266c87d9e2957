import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { conflict, notFound } from '#app/exceptions/refusal'
import { joinAnswered, joinRequested } from '#app/mails/letters'
import { post } from '#app/mails/post'
import { LAB_ROLES, type LabRole } from '#app/permissions/roles'
import { revokeStudyRole } from '#app/permissions/team'
import JoinRequest from '#models/join_request'
import Lab from '#models/lab'
import LabGrant from '#models/lab_grant'
import Study from '#models/study'
import StudyGrant from '#models/study_grant'
import User from '#models/user'

export function labAdmins(lab: Lab, trx?: TransactionClientContract): Promise<User[]> {
  const admins = LabGrant.query().select('user_id').where({ lab_id: lab.id, role: 'admin' })
  return User.query({ client: trx }).whereIn('id', admins)
}

export function askToJoin(lab: Lab, user: User): Promise<void> {
  const pair = { labId: lab.id, userId: user.id }
  return withLock(lab, async (client) => {
    if (await LabGrant.findBy(pair, { client })) throw conflict('You are already in this lab.')
    const request = await JoinRequest.firstOrCreate(pair, {}, { client })
    if (request.$isLocal) await post(client, await labAdmins(lab, client), joinRequested(lab, user))
  })
}

export function declineRequest(lab: Lab, user: User): Promise<void> {
  return withLock(lab, async (client) => {
    const request = await JoinRequest.findBy({ labId: lab.id, userId: user.id }, { client })
    if (!request) throw notFound()
    await request.delete()
    await post(client, [user], joinAnswered(lab, null))
  })
}

/** Also accepts the user's request to join, if they made one. */
export function grantLabRole(lab: Lab, user: User, role: LabRole, actor: User): Promise<void> {
  const pair = { labId: lab.id, userId: user.id }
  return withLock(lab, async (client) => {
    const grant = await LabGrant.firstOrNew(pair, {}, { client })
    if (grant.role === role) return
    await keepAnAdmin(lab, grant, client)
    await grant.merge({ role }).save()
    await JoinRequest.query({ client }).where(pair).delete()
    if (user.id !== actor.id) await post(client, [user], joinAnswered(lab, LAB_ROLES[role].label))
  })
}

/** Leaving a lab also ends every role on its studies. */
export function removeFromLab(lab: Lab, user: User, actor: User): Promise<void> {
  return withLock(lab, async (client) => {
    const grant = await LabGrant.findBy({ labId: lab.id, userId: user.id }, { client })
    if (!grant) throw notFound()
    await keepAnAdmin(lab, grant, client)
    await grant.delete()

    const theirs = StudyGrant.query().select('study_id').where('user_id', user.id)
    const studies = await Study.whole(client)
      .where('lab_id', lab.id)
      .whereIn('id', theirs)
      .orderBy('id')
      .forUpdate()
    for (const study of studies) await revokeStudyRole(study, user, actor, client)
  })
}

async function keepAnAdmin(
  lab: Lab,
  grant: LabGrant,
  trx: TransactionClientContract
): Promise<void> {
  if (grant.role !== 'admin') return
  const admins = await labAdmins(lab, trx)
  if (admins.some((admin) => admin.id !== grant.userId && admin.isActive)) return
  throw conflict(`"${lab.name}" would be left without an admin. Make someone else its admin first.`)
}

function withLock(
  lab: Lab,
  change: (trx: TransactionClientContract) => Promise<void>
): Promise<void> {
  return db.transaction(async (client) => {
    await Lab.query({ client }).where('id', lab.id).forUpdate()
    await change(client)
  })
}

export function membersOf(lab: Lab): ModelQueryBuilderContract<typeof LabGrant> {
  return LabGrant.query()
    .select('lab_roles.*')
    .where('lab_id', lab.id)
    .join('users', 'users.id', 'user_id')
    .orderBy('users.email')
    .preload('user')
}

export function requestsTo(lab: Lab): ModelQueryBuilderContract<typeof JoinRequest> {
  return JoinRequest.query().where('lab_id', lab.id).orderBy('id').preload('user')
}
