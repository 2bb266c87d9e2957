import type { HttpContext } from '@adonisjs/core/http'
import type { NextFn } from '@adonisjs/core/types/http'
import { permissionsOf } from '#app/permissions/permits'

const LONGEST_SIGN_IN_MS = 7 * 86_400_000

/** Finds out who is asking. Whether they may is for the route's access rule to say. */
export default class VisitorMiddleware {
  async handle(ctx: HttpContext, next: NextFn, guard: 'web' | 'api'): Promise<void> {
    if (guard === 'web' && ctx.session.get('signed_in_at') < Date.now() - LONGEST_SIGN_IN_MS)
      ctx.session.clear()
    const authenticator = ctx.auth.use(guard)
    if ((await authenticator.check()) && authenticator.user?.isActive)
      ctx.visitor = authenticator.user

    if (guard === 'web') {
      const { flashMessages } = ctx.session
      // What a page fetches in the background must not use up the notice that the next page will show.
      const fetched = (ctx.request.header('sec-fetch-dest') ?? 'document') !== 'document'
      if (fetched && !flashMessages.isEmpty) ctx.session.reflash()
      ctx.view.share({
        visitor: ctx.visitor,
        onSite: ctx.visitor ? await permissionsOf(ctx.visitor) : new Set(),
        complaints: flashMessages.get('complaints', []),
        typed: flashMessages.get('typed'),
        notice: flashMessages.get('notice'),
      })
    }
    await next()
  }
}
