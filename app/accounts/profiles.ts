import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { invalid } from '#app/exceptions/refusal'
import { siteDay } from '#app/site/clock'
import { type Speaker, languageIn, phrase, speaker } from '#app/site/language'
import Profile from '#models/profile'
import type User from '#models/user'
import type { Child } from '#protocol/context'
import { type CONDITION_CODES, LANGUAGE_CODES } from '#protocol/profile_codes'

export const GENDERS = {
  f: phrase('Female'),
  m: phrase('Male'),
  o: phrase('Another gender'),
  na: phrase('Prefer not to say'),
}

export const CONDITIONS: Record<(typeof CONDITION_CODES)[number], string> = {
  autism_spectrum_disorder: phrase('Autism'),
  deaf: phrase('Deaf'),
  hearing_impairment: phrase('Hard of hearing'),
  dyslexia: phrase('Dyslexia'),
  multiple_birth: phrase('A twin, triplet or other multiple'),
}

/** Lookit's codes that the standard names differently, or not at all. */
const OWN_NAMES: Record<string, string> = {
  egy: phrase('Egyptian Arabic'),
  mor: phrase('Moroccan Arabic'),
  cmn: phrase('Mandarin'),
  cjy: phrase('Jin Chinese'),
  hne: phrase('Chhattisgarhi'),
  pbu: phrase('Northern Pashto'),
  skr: phrase('Saraiki'),
}

export function languageNames(language = 'en'): Record<string, string> {
  const names = new Intl.DisplayNames(language, { type: 'language' })
  const named = LANGUAGE_CODES.map((code) => [
    code,
    OWN_NAMES[code] ? speaker(languageIn(language)).t(OWN_NAMES[code]) : names.of(code)!,
  ])
  return Object.fromEntries(named.sort(([, a], [, b]) => a.localeCompare(b, language)))
}

export const LANGUAGES = languageNames()

export function ageAtBirth(weeks: number | null, { t }: Pick<Speaker, 't'> = speaker()): string {
  if (weeks === null) return t('Not sure or prefer not to answer')
  if (weeks < 24) return t('Under 24 weeks')
  return weeks >= 40 ? t('40 or more weeks') : t('{weeks} weeks', { weeks })
}

export function profilesOf(user: User): ModelQueryBuilderContract<typeof Profile> {
  return Profile.query()
    .where({ user_id: user.id, deleted: false })
    .orderBy('birthday')
    .orderBy('id')
}

export function checkDate(date: string, field: string): string {
  if (/^(19|20)\d\d-\d\d-\d\d$/.test(date) && new Date(date).toJSON()?.startsWith(date)) return date
  throw invalid(phrase('Enter a date, such as 2024-03-27.'), field)
}

export function checkBirthday(birthday: string, field = 'birthday'): string {
  checkDate(birthday, field)
  if (birthday > siteDay()) throw invalid(phrase('The birthday cannot be in the future.'), field)
  return birthday
}

export function asChild(profile: Profile): Child {
  return {
    id: profile.uuid,
    givenName: profile.givenName,
    birthday: profile.birthday,
    gender: profile.gender,
    ageAtBirth: ageAtBirth(profile.gestationalWeeks),
    additionalInformation: profile.additionalInformation,
    languageList: profile.languages.join(' '),
    conditionList: profile.conditions.join(' '),
  }
}
