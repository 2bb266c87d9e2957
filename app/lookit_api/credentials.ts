import { createHmac, timingSafeEqual } from 'node:crypto'
import type { HttpContext, HttpResponse } from '@adonisjs/core/http'
import { Secret } from '@adonisjs/core/helpers'
import { needsSetUp } from '#app/accounts/second_step'
import { forbidden, unauthenticated } from '#app/exceptions/refusal'
import { type Viewer, sessionViewer, userViewer } from '#app/lookit_api/viewers'
import { mayWrite } from '#app/permissions/scopes'
import { readHost } from '#app/site/addresses'
import { sha256 } from '#app/site/secrets'
import Session from '#models/session'
import User from '#models/user'
import { settings } from '#start/settings'

const SESSION_COOKIE = /(?:^|;\s*)session_[\da-f-]{36}=([\w-]+)/g
const MOST_COOKIES = 20

/** Lookit's players send cookies and no token. Each session has its own, so that two tabs do not mix. */
export function setPlayCookies(response: HttpResponse, session: Session, token: string): void {
  response.plainCookie(`session_${session.uuid}`, token, {
    encode: false,
    sameSite: 'strict',
    path: '/api/',
  })
  setCsrfCookie(response, `play/${session.studyId}`)
}

/** Lookit's clients read it, and send it back as `X-CSRFToken`. */
export function setCsrfCookie(response: HttpResponse, subject: string): void {
  response.plainCookie('csrftoken', csrfToken(subject), { encode: false, httpOnly: false })
}

/** On the portal, an account by its token or its browser. On the play host, one session. */
export async function viewerOf(ctx: HttpContext): Promise<Viewer> {
  const token = /^(?:Token|Bearer)\s+(\S+)$/i.exec(ctx.request.header('authorization') ?? '')?.[1]
  const onPortal = readHost(ctx.request.header('host')).name === 'portal'
  return onPortal
    ? userViewer(await userOf(ctx, token))
    : sessionViewer(await sessionOf(ctx, token))
}

async function userOf(ctx: HttpContext, secret?: string): Promise<User> {
  const token = secret && (await User.apiTokens.verify(new Secret(secret)))
  const user = token ? await User.find(token.tokenableId) : ctx.visitor
  if (!user?.isActive)
    throw unauthenticated('Sign in, or send a valid token as "Authorization: Token …".')
  if (token) user.currentAccessToken = token
  else {
    if (needsSetUp(user)) throw forbidden('Set up two-step sign-in first.')
    setCsrfCookie(ctx.response, ctx.session.sessionId)
    checkCsrf(ctx, ctx.session.sessionId)
  }
  if (writes(ctx) && !mayWrite(user)) throw forbidden('This token can only read.')
  return user
}

async function sessionOf(ctx: HttpContext, token?: string): Promise<Session> {
  const cookies = [...(ctx.request.header('cookie') ?? '').matchAll(SESSION_COOKIE)]
    .slice(-MOST_COOKIES)
    .map(([, value]) => value)
  const sessions = await Session.query()
    .whereIn('token_hash', (token ? [token] : cookies).map(sha256))
    .orderBy('id', 'desc')
  const session = sessions.find(({ uuid }) => ctx.request.url().includes(uuid)) ?? sessions.at(0)
  if (!session)
    throw unauthenticated('Send a session\'s token as "Authorization: Bearer …", or its cookie.')
  if (!token) checkCsrf(ctx, `play/${session.studyId}`)
  return session
}

function writes({ request }: HttpContext): boolean {
  return !['GET', 'HEAD'].includes(request.method())
}

/** It is compared with a signature rather than with the cookie, which a sibling host could plant. */
function checkCsrf(ctx: HttpContext, subject: string): void {
  if (writes(ctx) && !sameSecret(ctx.request.header('x-csrftoken'), csrfToken(subject))) {
    throw forbidden('Send the value of the cookie csrftoken as X-CSRFToken.')
  }
}

function csrfToken(subject: string): string {
  return createHmac('sha256', settings.appKey).update(`csrf/${subject}`).digest('hex')
}

export function sameSecret(given: string | undefined, wanted: string): boolean {
  return timingSafeEqual(Buffer.from(sha256(given ?? '')), Buffer.from(sha256(wanted)))
}
