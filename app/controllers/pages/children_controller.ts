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
    return ctx.view.render('account/child')
  }

  async store(ctx: HttpContext): Promise<void> {
    const { birthday = '', ...fields } = await fieldsOf(ctx)
    await Profile.create({
      ...fields,
      birthday: checkBirthday(birthday),
      userId: ctx.user.id,
      deleted: false,
    })
    done(ctx, nextPage(ctx, '/account/children/'), `${fields.givenName} has been added.`)
  }

  async edit(ctx: HttpContext): Promise<string> {
    return ctx.view.render('account/child', { child: await ownChild(ctx) })
  }

  /** The birthday stays: past sessions' ages are worked out from it. */
  async update(ctx: HttpContext): Promise<void> {
    const child = await ownChild(ctx)
    await child.merge({ ...(await fieldsOf(ctx)), birthday: child.birthday }).save()
    done(ctx, '/account/children/', `The details of ${child.givenName} are saved.`)
  }

  async destroy(ctx: HttpContext): Promise<void> {
    const child = await ownChild(ctx)
    await child.merge({ deleted: true }).save()
    done(ctx, '/account/children/', `${child.givenName} has been removed.`)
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
    gestationalWeeks: given.gestational_weeks ?? null,
    languages: given.languages ?? [],
    conditions: given.conditions ?? [],
    additionalInformation: given.additional_information ?? '',
  }
}
