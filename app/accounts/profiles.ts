import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { invalid } from '#app/exceptions/refusal'
import { siteDay } from '#app/site/clock'
import Profile from '#models/profile'
import type User from '#models/user'
import type { Child } from '#protocol/context'
import { type CONDITION_CODES, LANGUAGE_CODES } from '#protocol/profile_codes'

export const GENDERS = { f: 'Female', m: 'Male', o: 'Another gender', na: 'Prefer not to say' }

export const CONDITIONS: Record<(typeof CONDITION_CODES)[number], string> = {
  autism_spectrum_disorder: 'Autism',
  deaf: 'Deaf',
  hearing_impairment: 'Hard of hearing',
  dyslexia: 'Dyslexia',
  multiple_birth: 'A twin, triplet or other multiple',
}

/** Lookit's codes that the standard names differently, or not at all. */
const OWN_NAMES: Record<string, string> = {
  egy: 'Egyptian Arabic',
  mor: 'Moroccan Arabic',
  cmn: 'Mandarin',
  cjy: 'Jin Chinese',
  hne: 'Chhattisgarhi',
  pbu: 'Northern Pashto',
  skr: 'Saraiki',
}

const names = new Intl.DisplayNames('en', { type: 'language' })

export const LANGUAGES: Record<string, string> = Object.fromEntries(
  LANGUAGE_CODES.map((code) => [code, OWN_NAMES[code] ?? names.of(code)!]).sort(([, a], [, b]) =>
    a.localeCompare(b)
  )
)

export function ageAtBirth(weeks: number | null): string {
  if (weeks === null) return 'Not sure or prefer not to answer'
  if (weeks < 24) return 'Under 24 weeks'
  return weeks >= 40 ? '40 or more weeks' : `${weeks} weeks`
}

export function profilesOf(user: User): ModelQueryBuilderContract<typeof Profile> {
  return Profile.query()
    .where({ user_id: user.id, deleted: false })
    .orderBy('birthday')
    .orderBy('id')
}

export function checkDate(date: string, field: string): string {
  if (/^(19|20)\d\d-\d\d-\d\d$/.test(date) && new Date(date).toJSON()?.startsWith(date)) return date
  throw invalid('Enter a date, such as 2024-03-27.', field)
}

export function checkBirthday(birthday: string): string {
  checkDate(birthday, 'birthday')
  if (birthday > siteDay()) throw invalid('The birthday cannot be in the future.', 'birthday')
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
