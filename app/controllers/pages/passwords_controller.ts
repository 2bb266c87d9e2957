import type { HttpContext } from '@adonisjs/core/http'
import {
  checkPassword,
  mailPasswordLink,
  setPassword,
  userOfPasswordToken,
} from '#app/accounts/passwords'
import { invalid } from '#app/exceptions/refusal'
import { done, homeOf, signIn } from '#controllers/pages/forms'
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
      `If there is an account for ${email}, a link is on its way. It works for an hour.`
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
    await signIn(ctx, user)
    done(ctx, homeOf(user), 'Your new password is saved.')
  }

  async change(ctx: HttpContext): Promise<void> {
    const { request, user } = ctx
    const given = await request.validateUsing(changePasswordValidator)
    if (!(await checkPassword(user.email, given.current_password, request.ip()))) {
      throw invalid('The current password is wrong.', 'current_password')
    }
    await setPassword(user, given.password)
    await signIn(ctx, user)
    done(ctx, '/account/manage/', 'Your new password is saved, and other browsers are signed out.')
  }
}
