import { confirmPassword, signInsOf } from '#app/accounts/passwords'
import { refuseWeak } from '#app/accounts/weak_passwords'
import type { HttpContext } from '@adonisjs/core/http'
import { createAccount } from '#app/accounts/accounts'
import { phrase } from '#app/site/language'
import { Throttle } from '#app/site/throttle'
import { done, nextPage, rememberNext } from '#controllers/pages/forms'
import { signIn } from '#controllers/pages/signing_in'
import { currentPasswordValidator, nameValidator, signUpValidator } from '#validators/account'

const signUps = new Throttle(
  'sign-up',
  { requests: 200, duration: '1 hour' },
  'Too many accounts have been made from this address.'
)

const forResearcher = ({ route }: HttpContext): boolean => route!.pattern === '/registration'

export default class AccountController {
  create(ctx: HttpContext): Promise<string> {
    rememberNext(ctx)
    return ctx.view.render('account/sign_up', { researcher: forResearcher(ctx) })
  }

  async store(ctx: HttpContext): Promise<void> {
    const account = await ctx.request.validateUsing(signUpValidator)
    await refuseWeak(account.password)
    await signUps.count(ctx.request.ip())
    const user = await createAccount({
      ...account,
      isResearcher: forResearcher(ctx),
      language: ctx.speaker.language,
    })
    await signIn(ctx, user)
    if (user.isResearcher)
      done(
        ctx,
        nextPage(ctx, '/exp/labs/'),
        'Your account is ready. Join a lab, or create your own.'
      )
    else if (String(ctx.session.get('after_login')).startsWith('/account/claim/'))
      done(ctx, nextPage(ctx, '/studies/'))
    else
      done(
        ctx,
        '/account/add-child/',
        phrase('Your account is ready. Add a child to find studies for them.')
      )
  }

  async edit({ view, user, session }: HttpContext): Promise<string> {
    const others = await signInsOf(user)
      .whereNot('id', session.sessionId)
      .where('expires_at', '>', new Date())
      .select('id')
    return view.render('account/manage', { others: others.length })
  }

  async endOthers(ctx: HttpContext): Promise<void> {
    const { request, user, session } = ctx
    const given = await request.validateUsing(currentPasswordValidator)
    await confirmPassword(user, given.current_password, request.ip())
    await signInsOf(user).whereNot('id', session.sessionId).delete()
    done(ctx, '/account/manage/', phrase('Saved.'))
  }

  async update(ctx: HttpContext): Promise<void> {
    await ctx.user.merge(await ctx.request.validateUsing(nameValidator)).save()
    done(ctx, '/account/manage/', phrase('Saved.'))
  }
}
