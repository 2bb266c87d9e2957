import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { describeRange } from '#app/eligibility/ages'
import type Profile from '#models/profile'
import { ageRange, daysBetween } from '#protocol/ages'
import { type Traits, parseCriteria } from '#protocol/criteria'
import type { Details } from '#protocol/details'

export interface Candidate extends Omit<Traits, 'ageInDays'> {
  birthday: string
  /** The ids of the studies that they have taken part in. */
  studies: string[]
}

export interface Verdict {
  /** Lookit's labels, sorted. */
  eligibility: string[]
  /** One for each label but Eligible, in words that follow the child's name. */
  reasons: string[]
}

export const ELIGIBLE: Verdict = { eligibility: ['Eligible'], reasons: [] }

export function judge(rules: Details, candidate: Candidate, day: string): Verdict {
  const ageInDays = daysBetween(candidate.birthday, day)
  const { min, max } = ageRange(rules)
  const range = `this study's age range (${describeRange(rules).toLowerCase()})`
  const done = (id: string): boolean => candidate.studies.includes(id)
  const history = [
    !rules.must_have_participated.every(done) &&
      'has not taken part in an earlier study that this one builds on',
    rules.must_not_have_participated.some(done) &&
      'has taken part in a study that is too much like this one',
  ]

  const failures = Object.entries({
    Ineligible_CriteriaExpression:
      !parseCriteria(rules.criteria_expression)({ ...candidate, ageInDays }) &&
      `does not meet this study's criteria${rules.criteria && ` (${rules.criteria})`}`,
    Ineligible_Participation: history.filter(Boolean).join(', and '),
    Ineligible_TooOld: ageInDays > max && `is older than ${range}`,
    Ineligible_TooYoung: ageInDays < min && `is younger than ${range}`,
  }).filter(([, reason]) => reason)
  return failures.length
    ? {
        eligibility: failures.map(([label]) => label),
        reasons: failures.map(([, reason]) => String(reason)),
      }
    : ELIGIBLE
}

/** A session counts as taking part once it has saved a frame. Previews never do. */
export async function candidateOf(
  profile: Profile,
  trx?: TransactionClientContract
): Promise<Candidate> {
  const client = trx ?? db
  const savedFrame = client
    .from('events')
    .whereColumn('events.session_id', 'sessions.id')
    .where('type', 'frame')
  const rows: { uuid: string }[] = await client
    .from('sessions')
    .join('studies', 'studies.id', 'sessions.study_id')
    .where({ profile_id: profile.id, mode: 'live' })
    .whereExists(savedFrame)
    .distinct('studies.uuid')
  const { birthday, gender, gestationalWeeks, languages, conditions } = profile
  return {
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
