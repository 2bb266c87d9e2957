import type { HttpContext } from '@adonisjs/core/http'
import { findUser } from '#app/accounts/accounts'
import { changeAccount, findAccounts } from '#app/accounts/administration'
import { found } from '#app/exceptions/refusal'
import { pageOf, queryText, search } from '#app/site/lists'
import { type List, PAGE_SIZE, listOf, userShape } from '#controllers/api/shapes'
import OutboxMail from '#models/outbox_mail'
import { accountChangesValidator } from '#validators/account'

export default class ApiSiteController {
  async me({ user, held }: HttpContext): Promise<object> {
    await user.load('siteGrants')
    return { ...userShape(user), permissions: [...held] }
  }

  async users({ request, held }: HttpContext): Promise<List> {
    return listOf(
      await pageOf(findAccounts(held, queryText(request, 'q')), request, PAGE_SIZE),
      userShape
    )
  }

  async updateUser({ request, params, user }: HttpContext): Promise<object> {
    const account = found(await findUser(params.email))
    await changeAccount(account, await request.validateUsing(accountChangesValidator), user)
    await account.load('siteGrants')
    return userShape(account)
  }

  async outbox({ request }: HttpContext): Promise<List> {
    const mails = search(
      OutboxMail.query(),
      ['recipient', 'subject'],
      queryText(request, 'q')
    ).orderBy('id', 'desc')
    const page = await pageOf(mails, request, PAGE_SIZE)
    return listOf(page, ({ recipient, subject, text, createdAt }) => ({
      to: recipient,
      subject,
      text,
      created_at: createdAt,
    }))
  }
}
