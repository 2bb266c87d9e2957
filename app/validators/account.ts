import vine from '@vinejs/vine'
import { CONDITIONS, GENDERS, LANGUAGES } from '#app/accounts/profiles'
import { SITE_ROLES } from '#app/permissions/roles'
import { SCOPES } from '#app/permissions/scopes'
import { email, oneOf, requiredText, text, ticked, whole } from '#validators/fields'

const password = vine.string().minLength(10).maxLength(1000)

export const signUpValidator = vine.create({ name: requiredText(200), email: email(), password })
export const signInValidator = vine.create({
  email: requiredText(254),
  password: vine.string().maxLength(1000),
})
export const emailValidator = vine.create({ email: email() })
export const nameValidator = vine.create({ name: requiredText(200) })
export const newPasswordValidator = vine.create({ password })
export const changePasswordValidator = vine.create({
  current_password: vine.string().maxLength(1000),
  password,
})

export const currentPasswordValidator = vine.create({
  current_password: vine.string().maxLength(1000),
})
export const codeValidator = vine.create({ code: requiredText(100) })
export const tokenValidator = vine.create({
  name: requiredText(100),
  scopes: vine.array(oneOf(SCOPES)).parse(ticked).minLength(1).distinct(),
  days: whole(1, 3650).optional(),
})

export const profileValidator = vine.create({
  given_name: requiredText(200),
  birthday: text(10).optional(),
  gender: oneOf(GENDERS).optional(),
  gender_self_describe: text(200).optional(),
  gestational_weeks: whole(23, 40).optional(),
  languages: vine.array(oneOf(LANGUAGES)).parse(ticked).distinct().optional(),
  conditions: vine.array(oneOf(CONDITIONS)).parse(ticked).distinct().optional(),
  additional_information: text(5000).optional(),
})

export const accountChangesValidator = vine.create({
  active: vine.boolean().optional(),
  superuser: vine.boolean().optional(),
  reset_second_step: vine.boolean().optional(),
  roles: vine.array(oneOf(SITE_ROLES)).parse(ticked).optional(),
})
