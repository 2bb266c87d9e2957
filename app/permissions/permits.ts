import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import {
  LAB_ROLES,
  type Permission,
  type Role,
  SITE_ROLES,
  STUDY_ROLES,
  SUPERUSER,
  rolesWith,
} from '#app/permissions/roles'
import { inScope } from '#app/permissions/scopes'
import Lab from '#models/lab'
import LabGrant from '#models/lab_grant'
import SiteGrant from '#models/site_grant'
import Study, { type StudyQuery } from '#models/study'
import StudyGrant from '#models/study_grant'
import User from '#models/user'

export type Permissions = ReadonlySet<Permission>

export interface HeldRole extends Role {
  on: 'site' | 'lab' | 'study'
}

/** The roles through which a user holds permissions on a study, on a lab or, with neither, on the site. */
export async function rolesOf(user: User, target?: Study | Lab): Promise<HeldRole[]> {
  if (!user.isResearcher || !user.isActive) return []
  const held: HeldRole[] = user.isSuperuser ? [{ ...SUPERUSER, on: 'site' }] : []
  const mine = { user_id: user.id }
  const options = { client: target?.$trx }

  for (const { role } of await SiteGrant.query(options).where(mine)) {
    held.push({ ...SITE_ROLES[role], on: 'site' })
  }
  if (!target) return held

  const labId = target instanceof Study ? target.labId : target.id
  const inLab = await LabGrant.findBy({ ...mine, lab_id: labId }, options)
  if (inLab) held.push({ ...LAB_ROLES[inLab.role], on: 'lab' })
  if (target instanceof Lab) return held

  const onStudy = await StudyGrant.findBy({ ...mine, study_id: target.id }, options)
  if (onStudy) held.push({ ...STUDY_ROLES[onStudy.role], on: 'study' })
  return held
}

export async function permissionsOf(user: User, target?: Study | Lab): Promise<Permissions> {
  const roles = await rolesOf(user, target)
  return new Set(
    roles
      .flatMap(({ permissions }) => permissions)
      .filter((permission) => inScope(user, permission))
  )
}

/** Keeps the studies on which `permissionsOf` would give the user this permission. */
export function whereAllowed(query: StudyQuery, user: User, permission: Permission): StudyQuery {
  if (!user.isResearcher || !user.isActive || !inScope(user, permission))
    return query.whereRaw('1 = 0')
  if (user.isSuperuser) return query
  const mine = { user_id: user.id }
  return query.where((any) =>
    any
      .whereExists(SiteGrant.query().where(mine).whereIn('role', rolesWith(SITE_ROLES, permission)))
      .orWhereIn(
        'studies.lab_id',
        LabGrant.query()
          .select('lab_id')
          .where(mine)
          .whereIn('role', rolesWith(LAB_ROLES, permission))
      )
      .orWhereIn(
        'studies.id',
        StudyGrant.query()
          .select('study_id')
          .where(mine)
          .whereIn('role', rolesWith(STUDY_ROLES, permission))
      )
  )
}

/** The labs in which the user may create studies. */
export function labsOpenTo(user: User): Promise<Lab[]> {
  const labs = Lab.query().orderBy('name')
  if (user.isSuperuser) return labs
  const roles = rolesWith(LAB_ROLES, 'create_study')
  return labs.whereIn(
    'id',
    LabGrant.query().select('lab_id').where('user_id', user.id).whereIn('role', roles)
  )
}

/** Everyone who holds a permission throughout the site. */
export function siteHolders(
  permission: Permission,
  trx?: TransactionClientContract
): Promise<User[]> {
  const granted = SiteGrant.query()
    .select('user_id')
    .whereIn('role', rolesWith(SITE_ROLES, permission))
  return User.query({ client: trx })
    .where({ is_active: true })
    .where((any) => any.where('is_superuser', true).orWhereIn('id', granted))
}
