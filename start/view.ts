import edge from 'edge.js'
import { CONDITIONS, GENDERS, LANGUAGES, ageAtBirth, languageNames } from '#app/accounts/profiles'
import { PAYMENT_STATUSES, SESSION_STATUSES } from '#app/contact/feedback'
import { hashedProfileId } from '#app/exports/hashed_ids'
import { dataPermission } from '#app/permissions/data_modes'
import {
  LAB_ROLES,
  PERMISSIONS,
  SITE_ROLES,
  STUDY_PERMISSIONS,
  STUDY_ROLES,
} from '#app/permissions/roles'
import { describePlayer } from '#app/players/pin'
import { playerUrl, portalUrl } from '#app/site/addresses'
import { siteDay } from '#app/site/clock'
import { speaker } from '#app/site/language'
import { queryText } from '#app/site/lists'
import { FIELD_LABELS, describeLogRow } from '#app/studies/history'
import { DECLARATIONS, STATES } from '#app/workflow/table'
import { LANGUAGES as SITE_LANGUAGES } from '#protocol/language'
import { describeProblem } from '#protocol/problems'
import { services } from '#start/services'
import { settings } from '#start/settings'

/** What every template can use. */
const globals = {
  ...{ CONDITIONS, DECLARATIONS, FIELD_LABELS, GENDERS, LANGUAGES, STATES },
  ...{ LAB_ROLES, PERMISSIONS, SITE_ROLES, STUDY_PERMISSIONS, STUDY_ROLES },
  ...{
    ageAtBirth,
    describeLogRow,
    describeProblem,
    languageNames,
    PAYMENT_STATUSES,
    SESSION_STATUSES,
  },
  ...{ dataPermission, hashedProfileId, playerUrl, portalUrl, queryText, siteDay },
  describePlayer,
  mailIsSent: Boolean(services.smtp),
  ...speaker(),
  SITE_LANGUAGES,
  totpIsRequired: settings.requireTotp,
  counted: (count: number, noun: string): string =>
    `${count.toLocaleString('en-GB')} ${noun}${count === 1 ? '' : 's'}`,
  asText: (value: unknown): string =>
    typeof value === 'string' ? value : (JSON.stringify(value) ?? ''),
  /** A table of roles as the options of a list. */
  roleOptions: (roles: Record<string, { label: string }>): string[][] =>
    Object.entries(roles).map(([name, { label }]) => [name, label]),
}

// AdonisJS compiles them again for each page unless NODE_ENV is production, which a site need not set.
edge.configure({ cache: true })
for (const [name, value] of Object.entries(globals)) edge.global(name, value)
