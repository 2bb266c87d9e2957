import type { HttpContext } from '@adonisjs/core/http'
import {
  confirmPassword,
  mailPasswordLink,
  setPassword,
  userOfPasswordToken,
} from '#app/accounts/passwords'
import { phrase } from '#app/site/language'
import { done } from '#controllers/pages/forms'
import { passFirstStep, signIn } from '#controllers/pages/signing_in'
import { changePasswordValidator, emailValidator, newPasswordValidator } from '#validators/account'

export default class PasswordsController {
  ask({ view }: HttpContext): Promise<string> {
    return view.render('account/forgot_password')
  }

  async mail(ctx: HttpContext): Promise<void> {
    const { email } = await ctx.request.validateUsing(emailValidator)
    await mailPasswordLink(email, ctx.request.ip())
    done(
      ctx,
      '/login/',
      ctx.speaker.t(
        'If there is an account for {email}, a link is on its way. It works for an hour.',
        { email }
      )
    )
  }

  async choose({ view, params }: HttpContext): Promise<string> {
    const { email } = await userOfPasswordToken(params.token)
    return view.render('account/new_password', { email })
  }

  async reset(ctx: HttpContext): Promise<void> {
    const user = await userOfPasswordToken(ctx.params.token)
    const { password } = await ctx.request.validateUsing(newPasswordValidator)
    await setPassword(user, password)
    await passFirstStep(ctx, user, phrase('Your new password is saved.'))
  }

  async change(ctx: HttpContext): Promise<void> {
    const { request, user } = ctx
    const given = await request.validateUsing(changePasswordValidator)
    await confirmPassword(user, given.current_password, request.ip())
    await setPassword(user, given.password)
    await signIn(ctx, user)
    done(
      ctx,
      '/account/manage/',
      phrase('Your new password is saved, and other browsers are signed out.')
    )
  }
}
