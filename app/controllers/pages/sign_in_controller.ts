import type { HttpContext } from '@adonisjs/core/http'
import { checkPassword } from '#app/accounts/passwords'
import { invalid } from '#app/exceptions/refusal'
import { phrase } from '#app/site/language'
import { done, rememberNext } from '#controllers/pages/forms'
import { passFirstStep } from '#controllers/pages/signing_in'
import { signInValidator } from '#validators/account'

export default class SignInController {
  create(ctx: HttpContext): Promise<string> {
    rememberNext(ctx)
    return ctx.view.render('account/sign_in')
  }

  async store(ctx: HttpContext): Promise<void> {
    const { email, password } = await ctx.request.validateUsing(signInValidator)
    const user = await checkPassword(email, password, ctx.request.ip())
    if (!user) throw invalid(phrase('The e-mail address or the password is wrong.'), 'email')
    await passFirstStep(ctx, user)
  }

  async destroy(ctx: HttpContext): Promise<void> {
    await ctx.auth.use('web').logout()
    ctx.session.clear()
    ctx.session.regenerate()
    done(ctx, '/studies/', phrase('You are signed out.'))
  }
}
