import type { HttpContext } from '@adonisjs/core/http'
import type { NextFn } from '@adonisjs/core/types/http'
import { requestSeconds } from '#app/site/metrics'
import { settings } from '#start/settings'

const LOGGED_FROM = settings.logLevel === 'debug' ? 0 : 400

/** Counts and logs a request by its route's pattern. The address itself can hold a secret or name someone. */
export default class ObserveMiddleware {
  handle(ctx: HttpContext, next: NextFn): ReturnType<NextFn> {
    const start = performance.now()
    const { response } = ctx.response
    response.on('close', () => {
      const ms = performance.now() - start
      const { route } = ctx
      const labels = {
        method: route ? ctx.request.method() : '',
        route: route?.pattern ?? '',
        status: response.statusCode,
      }
      requestSeconds.observe(labels, ms / 1000)
      if (labels.status >= LOGGED_FROM)
        ctx.logger.info({ ...labels, ms: Math.round(ms), account: ctx.visitor?.id }, 'request')
    })
    return next()
  }
}
