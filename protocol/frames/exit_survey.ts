import * as z from 'zod/mini'
import { DEFAULT_AGE_DAYS, daysBefore } from '../ages.js'
import { t } from '../language.js'
import { EXIT_SURVEY } from '../run.js'
import { defineFrame } from './frame.js'
import { block, blockShape, flag, html, list, section, text } from './parameters.js'

export const exitSurvey = defineFrame({
  kind: EXIT_SURVEY,
  type: 'EXIT',
  parameters: {
    debriefing: section({ ...blockShape, title: text(() => t('Thank you!')), blocks: list(block) }),
    showDatabraryOptions: flag(true),
    privateLevelOnly: flag(false),
    additionalVideoPrivacyText: html(),
    includeWithdrawalExample: flag(true),
  },
  data: {
    birthDate: z.string(),
    databraryShare: z.nullable(z.enum(['yes', 'no', 'NA'])),
    useOfMedia: z.nullable(z.enum(['private', 'scientific', 'public'])),
    withdrawal: z.boolean(),
    feedback: z.string(),
  },
  simulate: ({ showDatabraryOptions, privateLevelOnly }, { random, context }) => ({
    data: {
      birthDate: birthDate(context.child?.birthday ?? daysBefore(context.today, DEFAULT_AGE_DAYS)),
      databraryShare: showDatabraryOptions ? random.pick(['yes', 'no'] as const) : ('NA' as const),
      useOfMedia: privateLevelOnly
        ? ('private' as const)
        : random.pick(['private', 'scientific', 'public'] as const),
      withdrawal: false,
      feedback: '',
    },
    seconds: random.int(20, 90),
  }),
})

/** Lookit saves the date as an instant. Midnight in UTC keeps it the day that was typed. */
export function birthDate(day: string): string {
  return `${day}T00:00:00.000Z`
}
