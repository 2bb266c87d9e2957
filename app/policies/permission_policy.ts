import { AuthorizationResponse, BasePolicy, Bouncer } from '@adonisjs/bouncer'
import { forbidden, notFound } from '#app/exceptions/refusal'
import { permissionsOf } from '#app/permissions/permits'
import { PERMISSIONS, type Permission } from '#app/permissions/roles'
import { inScope } from '#app/permissions/scopes'
import type Lab from '#models/lab'
import Study from '#models/study'
import type User from '#models/user'

/** There is no `before` shortcut for admins: a superuser's permissions come from `permissionsOf` too. */
class PermissionPolicy extends BasePolicy {
  async hold(
    user: User,
    permission: Permission,
    target?: Study | Lab
  ): Promise<AuthorizationResponse> {
    const held = await permissionsOf(user, target)
    if (held.has(permission)) return AuthorizationResponse.allow()
    if (target instanceof Study && !held.has('read_study'))
      return AuthorizationResponse.deny(undefined, 404)
    return AuthorizationResponse.deny(
      `${inScope(user, permission) ? 'You do' : 'This token does'} not have the permission "${PERMISSIONS[permission]}".`,
      403
    )
  }
}

/** Refuses with 404 if the user may not know of the study, and with 403 if they only lack the permission. */
export async function authorize(
  user: User,
  permission: Permission,
  target?: Study | Lab
): Promise<void> {
  const verdict = await new Bouncer(user).with(PermissionPolicy).execute('hold', permission, target)
  if (!verdict.authorized) throw verdict.status === 404 ? notFound() : forbidden(verdict.message!)
}
