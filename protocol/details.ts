import * as z from 'zod/mini'
import { ageRange } from './ages.js'
import { CriteriaError, parseCriteria } from './criteria.js'
import { isAddressTemplate } from './entry.js'
import type { JsonObject } from './json.js'

const text = (max: number) =>
  z.pipe(
    z.string('must be text'),
    z.pipe(
      z.transform((value: string) => value.replace(/\r\n?/g, '\n').replaceAll('\0', '').trim()),
      z.string().check(z.maxLength(max, `can be at most ${max} characters long`))
    )
  )

const whole = (min: number, max: number) => {
  const message = `must be a whole number from ${min} to ${max}`
  return z.pipe(
    z.union([z.number(), z.string()], message),
    z.coerce
      .number<string | number>(message)
      .check(z.refine((value) => Number.isInteger(value) && value >= min && value <= max, message))
  )
}

const flag = z.union([z.boolean(), z.stringbool()], 'must be true or false')

const address = text(2000).check(
  z.refine(
    (url) => !url || isAddressTemplate(url),
    'must be a full address that starts with https://'
  )
)
const parameter = text(100).check(z.regex(/^[\w.[\]-]*$/, 'must be a name such as PROLIFIC_PID'))

const STUDY_IDS = "must be a list of up to 100 studies' ids"
const studies = z
  .array(z.guid(STUDY_IDS).check(z.toLowerCase()), STUDY_IDS)
  .check(z.maxLength(100, STUDY_IDS))

function criteriaFault(written: string): string {
  try {
    parseCriteria(written)
    return ''
  } catch (error) {
    if (error instanceof CriteriaError) return error.message
    throw error
  }
}

/** What a reviewer approves. Changing one of these makes a new revision. */
const reviewed = {
  name: text(255).check(z.minLength(1, 'cannot be empty')),
  short_description: text(5000),
  purpose: text(5000),
  duration: text(255),
  contact_info: text(1000),
  compensation_description: text(5000),
  exit_url: address,
  external_url: address,
  scheduled: flag,
  child_parameter: parameter,
  response_parameter: parameter,
  participant_id_parameter: parameter,
  criteria: text(1000),
  criteria_expression: text(2000).check(
    z.refine((written) => !criteriaFault(written), {
      error: ({ input }) => criteriaFault(String(input)),
    })
  ),
  min_age_years: whole(0, 120),
  min_age_months: whole(0, 11),
  min_age_days: whole(0, 31),
  max_age_years: whole(0, 120),
  max_age_months: whole(0, 11),
  max_age_days: whole(0, 31),
  access: z.enum(['account', 'guest'], 'must be "account" or "guest"'),
}

/** What a lab may change at any time. */
const unreviewed = {
  preview_summary: text(300),
  public: flag,
  shared_preview: flag,
  priority: whole(1, 99),
  must_have_participated: studies,
  must_not_have_participated: studies,
  block_ineligible: flag,
  max_responses: z.pipe(
    z.transform((value) => (value === '' ? null : value)),
    z.nullable(whole(1, 10_000_000))
  ),
}

export type ReviewedDetails = z.output<z.ZodMiniObject<typeof reviewed>>
export type UnreviewedDetails = z.output<z.ZodMiniObject<typeof unreviewed>>
export type Details = ReviewedDetails & UnreviewedDetails

export const REVIEWED_FIELDS = Object.keys(reviewed) as (keyof ReviewedDetails)[]
export const UNREVIEWED_FIELDS = Object.keys(unreviewed) as (keyof UnreviewedDetails)[]
export const detailsSchema = z.partial(z.object({ ...reviewed, ...unreviewed }))

export const DEFAULT_DETAILS: Details = {
  name: 'Untitled study',
  short_description: '',
  purpose: '',
  duration: '',
  contact_info: '',
  compensation_description: '',
  exit_url: '',
  external_url: '',
  scheduled: false,
  child_parameter: 'child',
  response_parameter: 'response',
  participant_id_parameter: '',
  criteria: '',
  criteria_expression: '',
  min_age_years: 0,
  min_age_months: 0,
  min_age_days: 0,
  max_age_years: 0,
  max_age_months: 0,
  max_age_days: 0,
  access: 'account',
  preview_summary: '',
  public: false,
  shared_preview: false,
  priority: 99,
  must_have_participated: [],
  must_not_have_participated: [],
  block_ineligible: false,
  max_responses: null,
}

export interface FieldError {
  field: string
  message: string
}

/** Lays `changes` over `base`. A null resets its field; unknown fields are passed over. */
export function changeDetails(
  base: Details,
  changes: JsonObject
): { details: Details; errors: FieldError[] } {
  const details = { ...base }
  const errors: FieldError[] = []
  for (const [field, schema] of Object.entries({ ...reviewed, ...unreviewed })) {
    if (changes[field] === undefined) continue
    const result = schema.safeParse(changes[field] ?? DEFAULT_DETAILS[field as keyof Details])
    if (result.success) Object.assign(details, { [field]: result.data })
    else
      errors.push({
        field,
        message: `${label(field)} ${result.error.issues[0].message}`.replace(/(?<!\?)$/, '.'),
      })
  }

  const { min, max } = ageRange(details)
  if (!errors.length && min > max) {
    const message = `The oldest age (${max} days) is below the youngest (${min} days).`
    errors.push({ field: 'max_age_years', message })
  }
  return { details, errors }
}

function label(field: string): string {
  return field[0].toUpperCase() + field.slice(1).replaceAll('_', ' ')
}
