import type { HttpContext } from '@adonisjs/core/http'
import { checkBirthday, profilesOf } from '#app/accounts/profiles'
import { found } from '#app/exceptions/refusal'
import { byUuid } from '#app/site/lists'
import { done, nextPage, rememberNext } from '#controllers/pages/forms'
import Profile from '#models/profile'
import { profileValidator } from '#validators/account'

export default class ChildrenController {
  async index({ view, user }: HttpContext): Promise<string> {
    return view.render('account/children', { children: await profilesOf(user) })
  }

  create(ctx: HttpContext): Promise<string> {
    rememberNext(ctx)
    return ctx.view.render('account/child', { adult: 'adult' in ctx.request.qs() })
  }

  async store(ctx: HttpContext): Promise<void> {
    const { birthday = '', ...fields } = await fieldsOf(ctx)
    await Profile.create({
      ...fields,
      birthday: checkBirthday(birthday),
      userId: ctx.user.id,
      deleted: false,
      adult: 'adult' in ctx.request.qs(),
    })
    done(
      ctx,
      nextPage(ctx, '/account/children/'),
      ctx.speaker.t('{name} has been added.', { name: fields.givenName })
    )
  }

  async edit(ctx: HttpContext): Promise<string> {
    const child = await ownChild(ctx)
    return ctx.view.render('account/child', { child, adult: child.adult })
  }

  /** The birthday stays: past sessions' ages are worked out from it. */
  async update(ctx: HttpContext): Promise<void> {
    const child = await ownChild(ctx)
    await child.merge({ ...(await fieldsOf(ctx)), birthday: child.birthday }).save()
    done(ctx, '/account/children/', ctx.speaker.t('Saved.'))
  }

  async destroy(ctx: HttpContext): Promise<void> {
    const child = await ownChild(ctx)
    await child.merge({ deleted: true }).save()
    done(
      ctx,
      '/account/children/',
      ctx.speaker.t('{name} has been removed.', { name: child.givenName })
    )
  }
}

async function ownChild({ user, params }: HttpContext): Promise<Profile> {
  return found(await profilesOf(user).where(byUuid(params.child)).first())
}

async function fieldsOf({ request }: HttpContext): Promise<Partial<Profile>> {
  const given = await request.validateUsing(profileValidator)
  return {
    givenName: given.given_name,
    birthday: given.birthday,
    gender: given.gender ?? 'na',
    genderSelfDescribe: given.gender_self_describe ?? '',
    gestationalWeeks: given.gestational_weeks ?? null,
    languages: given.languages ?? [],
    conditions: given.conditions ?? [],
    additionalInformation: given.additional_information ?? '',
  }
}
