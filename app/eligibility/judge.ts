import db from '@adonisjs/lucid/services/db'
import type { DatabaseQueryBuilderContract } from '@adonisjs/lucid/types/querybuilder'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { speaker } from '#app/site/language'
import type Profile from '#models/profile'
import { ageRange, daysBetween } from '#protocol/ages'
import { type Traits, meets, parseCriteria } from '#protocol/criteria'
import type { Details } from '#protocol/details'

export interface Candidate extends Omit<Traits, 'ageInDays'> {
  name?: string
  birthday: string
  /** The ids of the studies that they have taken part in. */
  studies: string[]
}

export interface Verdict {
  /** Lookit's labels, sorted. */
  eligibility: string[]
  /** One for each label but Eligible. */
  reasons: string[]
}

export const ELIGIBLE: Verdict = { eligibility: ['Eligible'], reasons: [] }

export function judge(
  rules: Details,
  candidate: Candidate,
  day: string,
  { t, describeRange } = speaker()
): Verdict {
  const ageInDays = daysBetween(candidate.birthday, day)
  const { min, max } = ageRange(rules)
  const words = {
    name: candidate.name ?? 'The child',
    range: describeRange(rules),
    criteria: rules.criteria,
  }
  const done = (id: string): boolean => candidate.studies.includes(id)
  const history = [
    !rules.must_have_participated.every(done) &&
      t('{name} has not taken part in an earlier study that this one builds on.', words),
    rules.must_not_have_participated.some(done) &&
      t('{name} has taken part in a study that is too much like this one.', words),
  ]
  const failures = Object.entries({
    Ineligible_CriteriaExpression:
      !meets(parseCriteria(rules.criteria_expression), { ...candidate, ageInDays }) &&
      (rules.criteria
        ? t("{name} does not meet this study's criteria ({criteria}).", words)
        : t("{name} does not meet this study's criteria.", words)),
    Ineligible_Participation: history.filter(Boolean).join(' '),
    Ineligible_TooOld:
      ageInDays > max && t("{name} is older than this study's age range ({range}).", words),
    Ineligible_TooYoung:
      ageInDays < min && t("{name} is younger than this study's age range ({range}).", words),
  }).filter(([, reason]) => reason)
  return failures.length
    ? {
        eligibility: failures.map(([label]) => label),
        reasons: failures.map(([, reason]) => String(reason)),
      }
    : ELIGIBLE
}

/** The sessions that count as taking part, with their studies: those that saved a frame, and visits to external studies. */
export function participations(client: Pick<typeof db, 'from'> = db): DatabaseQueryBuilderContract {
  return client
    .from('sessions')
    .join('studies', 'studies.id', 'sessions.study_id')
    .where('mode', 'live')
    .where((any) => any.where('sequence_length', '>', 0).orWhere('kind', 'external'))
}

export async function candidateOf(
  profile: Profile,
  trx?: TransactionClientContract
): Promise<Candidate> {
  const rows = (await participations(trx)
    .where('profile_id', profile.id)
    .distinct('studies.uuid')) as { uuid: string }[]
  const { givenName: name, birthday, gender, gestationalWeeks, languages, conditions } = profile
  return {
    name,
    birthday,
    gender,
    gestationalWeeks,
    languages,
    conditions,
    studies: rows.map(({ uuid }) => uuid),
  }
}

/** Of an imagined child only the age is known, so only the age is judged. */
export function judgeAge(rules: Details, birthday: string, day: string): Verdict {
  const ageOnly = {
    ...rules,
    criteria_expression: '',
    must_have_participated: [],
    must_not_have_participated: [],
  }
  return judge(
    ageOnly,
    { birthday, gender: 'na', gestationalWeeks: null, languages: [], conditions: [], studies: [] },
    day
  )
}
