import type { AccessToken } from '@adonisjs/auth/access_tokens'
import { forbidden, notFound } from '#app/exceptions/refusal'
import { SCOPES, type Scope } from '#app/permissions/scopes'
import User from '#models/user'

export interface TokenOrder {
  name: string
  scopes: Scope[]
  /** Without it, the token lasts until it is revoked. */
  days?: number
}

/** Only its hash is kept, so this is the one time that it can be read. */
export async function createToken(
  user: User,
  { name, scopes, days }: TokenOrder
): Promise<AccessToken> {
  requireEveryScope(user)
  return User.apiTokens.create(user, scopes, { name, expiresIn: days && `${days} days` })
}

export async function revokeToken(user: User, id: string): Promise<void> {
  requireEveryScope(user)
  if (!/^\d{1,9}$/.test(id) || !(await User.apiTokens.delete(user, Number(id)))) throw notFound()
}

export function scopesOf(token: AccessToken): Scope[] {
  return (Object.keys(SCOPES) as Scope[]).filter((scope) => token.allows(scope))
}

/** Otherwise a narrow token could make itself a wider one. */
function requireEveryScope({ currentAccessToken: token }: User): void {
  if (token && scopesOf(token).length < Object.keys(SCOPES).length)
    throw forbidden('Only a token with every scope can make or revoke tokens.')
}
