import type { HttpContext } from '@adonisjs/core/http'
import type { NextFn, RouteJSON } from '@adonisjs/core/types/http'
import { forbidden } from '#app/exceptions/refusal'
import type { Rule } from '#middleware/access_middleware'

export function ruleOf(route: Pick<RouteJSON, 'middleware'>): Rule | undefined {
  for (const item of route.middleware.all()) {
    if (typeof item !== 'function' && item.name === 'access') return item.args as Rule | undefined
  }
  return undefined
}

export default class DenyByDefaultMiddleware {
  async handle(ctx: HttpContext, next: NextFn): Promise<void> {
    if (!ctx.route || !ruleOf(ctx.route)) throw forbidden('This route declares no access rule.')
    await next()
  }
}
