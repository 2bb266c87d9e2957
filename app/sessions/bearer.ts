import type { IncomingMessage } from 'node:http'
import type { HttpContext } from '@adonisjs/core/http'
import { unauthenticated } from '#app/exceptions/refusal'
import { hadToken, wentElsewhere } from '#app/sessions/resume'
import { byUuid } from '#app/site/lists'
import { sha256 } from '#app/site/secrets'
import Session from '#models/session'

export function tokenOf({ headers }: IncomingMessage): string {
  return /^Bearer\s+(\S+)$/i.exec(headers.authorization ?? '')?.[1] ?? ''
}

export async function sessionOfToken(ctx: HttpContext): Promise<Session> {
  const { request, params } = ctx
  const token = tokenOf(request.request)
  const session = token && (await Session.findBy(byUuid(params.session)))
  if (session && session.tokenHash === sha256(token)) return session
  if (session && (await hadToken(session, sha256(token)))) {
    // It can still hand in what it holds, and read nothing.
    if (request.method() === 'GET') throw wentElsewhere()
    ctx.superseded = true
    return session
  }
  throw unauthenticated('Send this session\'s token as "Authorization: Bearer …".')
}
