import db from '@adonisjs/lucid/services/db'
import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { resetSecondStep } from '#app/accounts/second_step'
import { secondStepReset } from '#app/mails/letters'
import { post } from '#app/mails/post'
import { conflict, invalid } from '#app/exceptions/refusal'
import { type Permissions, siteHolders } from '#app/permissions/permits'
import { SITE_ROLES, type SiteRole } from '#app/permissions/roles'
import { search } from '#app/site/lists'
import SiteGrant from '#models/site_grant'
import User from '#models/user'
import { authorize } from '#policies/permission_policy'

export interface AccountChanges {
  active?: boolean
  superuser?: boolean
  roles?: SiteRole[]
  reset_second_step?: boolean
}

/** The accounts that an admin may list. Finding a family takes its exact address, or a permission. */
export function findAccounts(
  held: Permissions,
  text: string
): ModelQueryBuilderContract<typeof User> {
  const query = search(User.query(), ['email', 'name'], text).preload('siteGrants').orderBy('email')
  if (held.has('read_all_user_data') && held.has('read_usernames')) return query
  return query.where((any) => any.where('is_researcher', true).orWhere('email', text.toLowerCase()))
}

/** Nobody gives or takes a permission that they do not hold themselves. */
export async function changeAccount(
  user: User,
  changes: AccountChanges,
  actor: User
): Promise<void> {
  const { active = user.isActive, superuser = user.isSuperuser } = changes
  if (superuser || user.isSuperuser) await authorize(actor, 'manage_superusers')

  const grants = await SiteGrant.query().where('user_id', user.id)
  const before = new Set(grants.map(({ role }) => role))
  const after = new Set(changes.roles ?? before)
  for (const role of [...before, ...after].filter((name) => before.has(name) !== after.has(name))) {
    for (const permission of SITE_ROLES[role].permissions) await authorize(actor, permission)
  }
  if (!user.isResearcher && (superuser || after.size)) {
    throw invalid('Only a researcher can have a role on the site.', 'roles')
  }

  await db.transaction(async (client) => {
    await User.query({ client })
      .where('id', user.id)
      .update({ is_active: active, is_superuser: superuser })
    await SiteGrant.query({ client }).where('user_id', user.id).delete()
    for (const role of after) await SiteGrant.create({ userId: user.id, role }, { client })

    const needed = user.isSuperuser ? 'manage_superusers' : 'manage_users'
    const remaining = await siteHolders(needed, client)
    if (!remaining.length) {
      throw conflict(
        `The site would be left without ${user.isSuperuser ? 'a superuser' : 'an admin'}.`
      )
    }
    if (!active) await client.from('browser_sessions').where('user_id', String(user.id)).delete()
  })
  if (changes.reset_second_step) {
    await resetSecondStep(user)
    await db.transaction((trx) => post(trx, [user], secondStepReset(actor)))
  }
  await user.refresh()
}
