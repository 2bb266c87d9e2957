import { Env } from '@adonisjs/core/env'
import { REVIEWED_FIELDS } from '#protocol/details'

const WAIVABLE: string[] = [...REVIEWED_FIELDS, 'image']

const env = Env.rules({
  REQUIRE_OUTSIDE_REVIEWER: Env.schema.boolean.optional(),
  CHECK_OUTSIDE_STIMULI: Env.schema.boolean.optional(),
  LOW_RISK_FIELDS: (name: string, value = '') => {
    const fields = value
      .toLowerCase()
      .split(/[\s,]+/)
      .filter(Boolean)
    const unknown = fields.find((field) => !WAIVABLE.includes(field))
    if (!unknown) return fields
    throw new Error(`${name} names "${unknown}". It can name: ${WAIVABLE.join(', ')}`)
  },
}).validate(process.env as Record<string, string>)

/** The settings of review. `docs/workflow.md` describes them. */
export const reviewSettings = {
  requireOutsideReviewer: env.REQUIRE_OUTSIDE_REVIEWER ?? false,
  checkOutsideStimuli: env.CHECK_OUTSIDE_STIMULI ?? true,
  lowRiskFields: env.LOW_RISK_FIELDS,
}
