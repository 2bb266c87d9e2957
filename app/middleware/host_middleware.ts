import type { HttpContext } from '@adonisjs/core/http'
import type { NextFn } from '@adonisjs/core/types/http'
import { notFound } from '#app/exceptions/refusal'
import { readHost } from '#app/site/addresses'
import { settings } from '#start/settings'

export const COMMON_HEADERS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  ...(settings.https && { 'strict-transport-security': 'max-age=31536000; includeSubDomains' }),
}

/** Keeps the portal's routes and the play host's apart: researchers' code runs on the latter. */
export default class HostMiddleware {
  async handle(
    { request, response }: HttpContext,
    next: NextFn,
    side: 'portal' | 'play'
  ): Promise<void> {
    const onPortal = readHost(request.header('host')).name === 'portal'
    if (onPortal !== (side === 'portal')) throw notFound()
    for (const [name, value] of Object.entries(COMMON_HEADERS)) response.header(name, value)
    // Set on Node's own response, because that is where Shield replaces it for pages.
    if (onPortal)
      response.response.setHeader(
        'content-security-policy',
        "default-src 'none'; style-src 'self'; frame-ancestors 'none'"
      )
    await next()
  }
}
