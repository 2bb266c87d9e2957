import type { HttpContext } from '@adonisjs/core/http'
import { confirmPassword } from '#app/accounts/passwords'
import { profilesOf } from '#app/accounts/profiles'
import { PREFERENCES, setPreferences } from '#app/contact/preferences'
import { found } from '#app/exceptions/refusal'
import { QUESTIONS, latestDemographic, saveDemographics } from '#app/families/demographics'
import { eraseAccount } from '#app/families/erase'
import { ownData } from '#app/families/own_data'
import { phrase, speaker } from '#app/site/language'
import { attachment } from '#app/storage/send_ranges'
import { done } from '#controllers/pages/forms'
import User from '#models/user'
import { currentPasswordValidator } from '#validators/account'
import { readAnswers } from '#validators/demographics'

/** What a family tells the site about itself, and takes back. */
export default class FamilyController {
  async demographics({ view, user }: HttpContext): Promise<string> {
    const latest = await latestDemographic(user.id)
    const children = await profilesOf(user).where('adult', false)
    return view.render('account/demographics', {
      QUESTIONS,
      answers: latest?.answers ?? { child_birthdays: children.map(({ birthday }) => birthday) },
    })
  }

  async saveDemographics(ctx: HttpContext): Promise<void> {
    await saveDemographics(ctx.user, await readAnswers(ctx.request.body()))
    done(ctx, '/account/demographics/', phrase('Saved.'))
  }

  mail({ view }: HttpContext): Promise<string> {
    return view.render('account/mail', { PREFERENCES })
  }

  async saveMail(ctx: HttpContext): Promise<void> {
    await setPreferences(
      ctx.user,
      Object.keys(PREFERENCES).filter((name) => ctx.request.input(name))
    )
    done(ctx, '/account/email/', phrase('Saved.'))
  }

  /** The page sends its form by itself. Mail scanners that only fetch the link change nothing. */
  async unsubscribe({ params, request, response, view }: HttpContext): Promise<string> {
    const user = found(
      await User.findBy('unsubscribe_token', String(params.token).replace(/[^\w-]/g, '?'))
    )
    const asked = request.method() === 'POST'
    if (asked) await setPreferences(user, [])
    // Shield, which would set it, needs a cookie.
    response.header('content-security-policy', "default-src 'self'; frame-ancestors 'none'")
    return view.share({ ...speaker(user.language) }).render('account/unsubscribe', { asked })
  }

  privacy({ view }: HttpContext): Promise<string> {
    return view.render('account/privacy')
  }

  download({ response, user }: HttpContext): void {
    response
      .header('content-type', 'application/zip')
      .header('content-disposition', attachment('studyhall-data.zip'))
    response.stream(ownData(user))
  }

  async erase(ctx: HttpContext): Promise<void> {
    const { request, session, user } = ctx
    const { current_password: password } = await request.validateUsing(currentPasswordValidator)
    await confirmPassword(user, password, request.ip())
    await eraseAccount(user)
    session.clear()
    session.regenerate()
    done(ctx, '/studies/', ctx.speaker.t('Your account and all its data have been erased.'))
  }
}
