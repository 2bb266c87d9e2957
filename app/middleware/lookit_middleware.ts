import InitializeAuthMiddleware from '@adonisjs/auth/initialize_auth_middleware'
import type { HttpContext } from '@adonisjs/core/http'
import type { NextFn } from '@adonisjs/core/types/http'
import SessionMiddleware from '@adonisjs/session/session_middleware'
import { readHost } from '#app/site/addresses'
import VisitorMiddleware from '#middleware/visitor_middleware'

/** Lookit's API answers on every host, but only the portal's knows a signed-in browser. */
export default class LookitMiddleware {
  async handle(ctx: HttpContext, next: NextFn): Promise<void> {
    const { request, response, containerResolver } = ctx
    response.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff')
    if (
      readHost(request.header('host')).name !== 'portal' ||
      request.header('authorization') ||
      !request.header('cookie')
    )
      return next()
    const session = await containerResolver.make(SessionMiddleware)
    await session.handle(ctx, () =>
      new InitializeAuthMiddleware().handle(ctx, () =>
        new VisitorMiddleware().handle(ctx, next, 'web')
      )
    )
  }
}
