import type { AccessToken } from '@adonisjs/auth/access_tokens'
import type { HttpContext } from '@adonisjs/core/http'
import { createToken, revokeToken, scopesOf } from '#app/accounts/tokens'
import { SCOPES } from '#app/permissions/scopes'
import type { List } from '#controllers/api/shapes'
import { done } from '#controllers/pages/forms'
import User from '#models/user'
import { tokenValidator } from '#validators/account'

function tokenShape(token: AccessToken): object {
  const [created, used, expires] = [token.createdAt, token.lastUsedAt, token.expiresAt].map(
    (date) => date?.toISOString() ?? null
  )
  return {
    id: Number(token.identifier),
    name: token.name,
    scopes: scopesOf(token),
    created_at: created,
    last_used_at: used,
    expires_at: expires,
  }
}

export default class TokensController {
  index(ctx: HttpContext): Promise<List | string> {
    return this.#list(ctx)
  }

  async #list({ user, session, view }: HttpContext, made?: string): Promise<List | string> {
    const tokens = await User.apiTokens.all(user)
    const data = tokens.map(tokenShape)
    return session
      ? view.render('account/tokens', { tokens: data, SCOPES, made })
      : { data, next: null }
  }

  /** The page answers at once, so that the token is never kept in the browser's session. */
  async store(ctx: HttpContext): Promise<List | string | void> {
    const token = await createToken(ctx.user, await ctx.request.validateUsing(tokenValidator))
    const secret = token.value!.release()
    return ctx.session
      ? this.#list(ctx, secret)
      : ctx.response.created({ ...tokenShape(token), token: secret })
  }

  async destroy(ctx: HttpContext): Promise<void> {
    await revokeToken(ctx.user, ctx.params.token)
    if (ctx.session) done(ctx, '/account/tokens/', 'The token is revoked.')
    else ctx.response.noContent()
  }
}
