import { ageAtBirth } from '#app/accounts/profiles'
import { hashedAccountId, hashedProfileId } from '#app/exports/hashed_ids'
import { siteDay } from '#app/site/clock'
import type Session from '#models/session'
import type Study from '#models/study'
import { daysBetween } from '#protocol/ages'
import { type JsonObject, isObject } from '#protocol/json'
import type { SessionLog } from '#protocol/session_log'

export interface SessionRecord {
  study: Study
  session: Session
  log: SessionLog
}

export interface Column {
  name: string
  description: string
  value(record: SessionRecord): unknown
  /** An optional column is chosen with `data_options`, and is on or off by default. */
  optional?: 'on' | 'off'
  identifies?: boolean
}

const column = (
  name: string,
  description: string,
  value: Column['value'],
  more: Partial<Column> = {}
): Column => ({
  ...{ name, description, value },
  ...more,
})

const USUAL = { optional: 'on' } as const
const PERSONAL = { optional: 'off', identifies: true } as const

/** A session's columns, under Lookit's names and in its order. */
export const COLUMNS: Column[] = [
  column('response__id', 'A number for the session, rising with time', ({ session }) => session.id),
  column(
    'response__uuid',
    "The session's id, also part of its recordings' names",
    ({ session }) => session.uuid
  ),
  column('response__date_created', 'When the session began, in UTC', ({ session }) =>
    timestamp(session.createdAt)
  ),
  column(
    'response__completed',
    'Whether the exit survey, or without one the last frame, was saved',
    ({ log }) => log.completed
  ),
  column(
    'response__withdrawn',
    'Whether the family withdrew its video',
    ({ session }) => session.withdrawn
  ),
  column(
    'response__eligibility',
    'Eligible, or the reasons why not, when the session began',
    ({ session }) => session.eligibility
  ),
  column(
    'response__parent_feedback',
    'Comments from the exit survey',
    ({ log }) => log.exitSurvey?.feedback
  ),
  column(
    'response__birthdate_difference',
    'The birthday in the exit survey minus that in the profile, in days',
    birthdateDifference
  ),
  column(
    'response__video_privacy',
    'private, scientific or public. Empty counts as private',
    ({ log }) => log.exitSurvey?.useOfMedia
  ),
  column(
    'response__databrary',
    'Whether video may go to Databrary. Only yes counts',
    ({ log }) => log.exitSurvey?.databraryShare
  ),
  column(
    'response__is_preview',
    'Whether a researcher was trying the study',
    ({ session }) => session.mode === 'preview'
  ),
  column('consent__ruling', 'The newest ruling on consent', ({ session }) => session.ruling),
  column(
    'consent__arbiter',
    'Who made that ruling',
    ({ session }) => session.rulings[0]?.user.name
  ),
  column(
    'consent__time',
    'When it was made, in UTC',
    ({ session }) => session.rulings[0] && timestamp(session.rulings[0].createdAt)
  ),
  column(
    'consent__comment',
    'The comment made with it',
    ({ session }) => session.rulings[0]?.comment
  ),
  column('study__uuid', "The study's id", ({ study }) => study.uuid),
  column(
    'participant__global_id',
    "The account's id across studies",
    ({ session }) => session.user?.uuid,
    PERSONAL
  ),
  column('participant__hashed_id', "The account's id in this study", ({ study, session }) =>
    hashedAccountId(study, session)
  ),
  column(
    'participant__nickname',
    "The parent's nickname",
    ({ session }) => session.user?.name,
    PERSONAL
  ),
  column(
    'child__global_id',
    "The child's id across studies",
    ({ session }) => session.profile?.uuid,
    PERSONAL
  ),
  column('child__hashed_id', "The child's id in this study", ({ study, session }) =>
    hashedProfileId(study, session, session.profile)
  ),
  column('child__name', "The child's name", ({ session }) => session.profile?.givenName, PERSONAL),
  column('child__birthday', "The child's birthday", ({ session }) => session.birthday, PERSONAL),
  column(
    'child__age_in_days',
    'Exact age in days, which with the date gives the birthday',
    ageInDays,
    PERSONAL
  ),
  column(
    'child__age_rounded',
    'Age in days, to the nearest 10 in the first year and 30 after it',
    (record) => roundAge(ageInDays(record)),
    USUAL
  ),
  column(
    'child__gender',
    'Gender: f, m, o (another) or na (not given)',
    ({ session }) => session.profile?.gender,
    USUAL
  ),
  column(
    'child__age_at_birth',
    'Weeks of pregnancy at birth',
    ({ session }) => session.profile && ageAtBirth(session.profile.gestationalWeeks),
    USUAL
  ),
  column(
    'child__language_list',
    "The child's languages",
    ({ session }) => session.profile?.languages.join(' '),
    USUAL
  ),
  column(
    'child__condition_list',
    "The child's conditions",
    ({ session }) => session.profile?.conditions.join(' '),
    USUAL
  ),
  column(
    'child__additional_information',
    "The parent's notes on the child",
    ({ session }) => session.profile?.additionalInformation,
    { ...USUAL, identifies: true }
  ),
  column('response__sequence', 'The frames that were saved, in order', ({ log }) => log.sequence),
  column('response__conditions', 'What each randomizer chose', ({ log }) =>
    conditionList(log.conditions)
  ),
  column(
    'response__researcher_payment_status',
    "The lab's note: review, to_pay, do_not_pay or paid",
    ({ session }) => session.paymentStatus
  ),
]

/** Lookit sorts these in among the columns for the items of lists. */
export const STATUS_COLUMNS: Column[] = [
  column(
    'response__researcher_session_status',
    "The lab's note on how far the session has come",
    ({ session }) => session.sessionStatus
  ),
  column(
    'response__researcher_star',
    'Whether the lab starred the session',
    ({ session }) => session.starred
  ),
]

/** Columns that Lookit does not have. They come last, so that positions stay as labs know them. */
export const OWN_COLUMNS: Column[] = [
  column(
    'response__draws',
    'The draws that conditions leaves out: those of nested randomizers, and of selectors',
    ({ log }) => log.draws
  ),
  column(
    'response__entry_parameters',
    'The query with which a guest arrived, such as their id on a recruitment site',
    ({ session }) => session.parameters,
    PERSONAL
  ),
  column(
    'response__language',
    'The language in which the participant read the portal',
    ({ session }) => session.language
  ),
  column('response__mode', 'live, preview or simulated', ({ session }) => session.mode),
  column(
    'response__revision',
    'The revision of the study that ran',
    ({ session }) => session.revision.hash
  ),
]

export function conditionList(conditions: JsonObject): JsonObject[] {
  return Object.entries(conditions).map(([frameName, value]) => ({
    ...(isObject(value) ? value : { value }),
    frameName,
  }))
}

/** Ties go to the even multiple, as in Lookit. */
export function roundAge(days: number | null): number | null {
  if (days === null) return null
  const step = days <= 360 ? 10 : 30
  const rounded = Math.round(days / step)
  return (days % step === step / 2 && rounded % 2 ? rounded - 1 : rounded) * step
}

function ageInDays({ session }: SessionRecord): number | null {
  return session.birthday ? daysBetween(session.birthday, siteDay(session.createdAt)) : null
}

function birthdateDifference({ session, log }: SessionRecord): number | null {
  const typed = log.exitSurvey?.birthDate
  const days =
    session.birthday && typeof typed === 'string'
      ? daysBetween(session.birthday, typed.slice(0, 10))
      : Number.NaN
  return Number.isNaN(days) ? null : days
}

export function timestamp(instant: string): string {
  return instant.replace('T', ' ').replace('Z', '000+00:00')
}
