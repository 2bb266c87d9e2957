import type { HttpContext } from '@adonisjs/core/http'
import { renderSVG } from 'uqr'
import {
  checkSecondStep,
  enableSecondStep,
  newTotpSecret,
  recoveryCodesLeft,
  renewRecoveryCodes,
  resetSecondStep,
  totpOf,
} from '#app/accounts/second_step'
import { conflict, forbidden } from '#app/exceptions/refusal'
import { done, homeOf, nextPage } from '#controllers/pages/forms'
import { halfSignedIn, signIn } from '#controllers/pages/signing_in'
import { codeValidator } from '#validators/account'

const PAGE = '/2fa-setup/'

export default class SecondStepController {
  async ask(ctx: HttpContext): Promise<string> {
    await halfSignedIn(ctx)
    return ctx.view.render('account/second_step')
  }

  async check(ctx: HttpContext): Promise<void> {
    const user = await halfSignedIn(ctx)
    await checkSecondStep(user, await codeOf(ctx))
    await signIn(ctx, user)
    done(ctx, nextPage(ctx, homeOf(user)))
  }

  async show(ctx: HttpContext): Promise<string> {
    const { session, view, user } = researcherOnly(ctx)
    if (user.totpSecret)
      return view.render('account/second_step_on', { left: await recoveryCodesLeft(user) })
    // The same one after a mistyped code, as the app has it by then.
    if (!session.has('totp_secret')) session.put('totp_secret', newTotpSecret())
    const totp = totpOf(user, session.get('totp_secret'))!
    return view.render('account/second_step_setup', {
      key: totp.secret.base32,
      picture: renderSVG(totp.toString(), { border: 3 }),
    })
  }

  async enable(ctx: HttpContext): Promise<string> {
    const { session, view, user } = researcherOnly(ctx)
    if (user.totpSecret) throw conflict('Two-step sign-in is on already.')
    const codes = await enableSecondStep(user, session.get('totp_secret', ''), await codeOf(ctx))
    session.forget('totp_secret')
    await signIn(ctx, user)
    return view.render('account/recovery_codes', { codes, next: nextPage(ctx, homeOf(user)) })
  }

  async renew(ctx: HttpContext): Promise<string> {
    await checkSecondStep(ctx.user, await codeOf(ctx))
    return ctx.view.render('account/recovery_codes', {
      codes: await renewRecoveryCodes(ctx.user),
      next: PAGE,
    })
  }

  async disable(ctx: HttpContext): Promise<void> {
    await checkSecondStep(ctx.user, await codeOf(ctx))
    await resetSecondStep(ctx.user)
    await signIn(ctx, ctx.user)
    done(ctx, PAGE, 'Two-step sign-in is off. You can set it up again, with this or another phone.')
  }
}

/** The `researcher` rule would send someone who has yet to set it up back here for ever. */
function researcherOnly(ctx: HttpContext): HttpContext {
  if (!ctx.user.isResearcher) throw forbidden('This part of the site is for researchers.')
  return ctx
}

async function codeOf({ request }: HttpContext): Promise<string> {
  const { code } = await request.validateUsing(codeValidator)
  return code
}
