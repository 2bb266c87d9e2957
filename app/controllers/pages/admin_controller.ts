import type { HttpContext } from '@adonisjs/core/http'
import { changeAccount, findAccounts } from '#app/accounts/administration'
import { found } from '#app/exceptions/refusal'
import { byUuid, pageOf, queryText, search } from '#app/site/lists'
import { reviewQueue } from '#app/studies/queries'
import { done } from '#controllers/pages/forms'
import Lab from '#models/lab'
import OutboxMail from '#models/outbox_mail'
import User from '#models/user'
import { accountChangesValidator } from '#validators/account'

export default class AdminController {
  async reviews({ request, view }: HttpContext): Promise<string> {
    return view.render('admin/reviews', { page: await pageOf(reviewQueue(), request) })
  }

  async labs({ request, view }: HttpContext): Promise<string> {
    const labs = search(Lab.query(), ['name', 'institution'], queryText(request, 'q'))
      .orderBy('approved')
      .orderBy('id', 'desc')
    return view.render('admin/labs', { page: await pageOf(labs, request) })
  }

  async users({ request, view, held }: HttpContext): Promise<string> {
    return view.render('admin/users', {
      page: await pageOf(findAccounts(held, queryText(request, 'q')), request),
    })
  }

  async user(ctx: HttpContext): Promise<string> {
    return ctx.view.render('admin/user', { account: await accountOf(ctx) })
  }

  async updateUser(ctx: HttpContext): Promise<void> {
    const account = await accountOf(ctx)
    const {
      active = false,
      superuser = false,
      roles = [],
      ...rest
    } = await ctx.request.validateUsing(accountChangesValidator)
    await changeAccount(account, { ...rest, active, superuser, roles }, ctx.user)
    done(ctx, '/admin/users/', `The account of ${account.name} is saved.`)
  }

  async outbox({ request, view }: HttpContext): Promise<string> {
    const mails = search(
      OutboxMail.query(),
      ['recipient', 'subject'],
      queryText(request, 'q')
    ).orderBy('id', 'desc')
    return view.render('admin/outbox', { page: await pageOf(mails, request, 25) })
  }
}

function accountOf({ params }: HttpContext): Promise<User> {
  return User.query().where(byUuid(params.user)).preload('siteGrants').first().then(found)
}
