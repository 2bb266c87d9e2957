import type { HttpContext } from '@adonisjs/core/http'
import type { NextFn } from '@adonisjs/core/types/http'
import { notFound } from '#app/exceptions/refusal'
import { readHost } from '#app/site/addresses'

/** Keeps the portal's routes and the play host's apart: researchers' code runs on the latter. */
export default class HostMiddleware {
  async handle(
    { request, response }: HttpContext,
    next: NextFn,
    side: 'portal' | 'play'
  ): Promise<void> {
    const onPortal = readHost(request.header('host')).name === 'portal'
    if (onPortal !== (side === 'portal')) throw notFound()
    response.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff')
    response.header('referrer-policy', 'same-origin')
    await next()
  }
}
