import type { HttpContext } from '@adonisjs/core/http'
import { unauthenticated } from '#app/exceptions/refusal'
import { setCsrfCookie } from '#app/lookit_api/credentials'
import { sha256 } from '#app/site/secrets'
import { done, homeOf, nextPage } from '#controllers/pages/forms'
import User from '#models/user'

const SECOND_STEP_MS = 10 * 60_000

/** For someone who has shown all that their account asks for. */
export async function signIn(ctx: HttpContext, user: User): Promise<void> {
  ctx.session.forget('half_signed_in')
  await ctx.auth.use('web').login(user)
  ctx.session.put('signed_in_at', Date.now())
  ctx.logger.info({ account: user.id }, 'signed in')
  // The tag is how a new password finds every browser to sign out.
  await ctx.session.tag(String(user.id))
  setCsrfCookie(ctx.response, ctx.session.sessionId)
}

/** For someone who has shown a password or a mailed link. It signs them in, or asks for their code. */
export async function passFirstStep(ctx: HttpContext, user: User, notice?: string): Promise<void> {
  if (user.totpSecret) {
    ctx.session.put('half_signed_in', {
      id: user.id,
      password: sha256(user.password),
      until: Date.now() + SECOND_STEP_MS,
    })
    return done(ctx, '/2fa-login/', notice)
  }
  await signIn(ctx, user)
  done(ctx, nextPage(ctx, homeOf(user)), notice)
}

export async function halfSignedIn({ session }: HttpContext): Promise<User> {
  const { id, password, until = 0 } = session.get('half_signed_in', {})
  const user = until > Date.now() ? await User.find(id) : null
  if (user?.isActive && sha256(user.password) === password) return user
  throw unauthenticated('Sign in first.')
}
