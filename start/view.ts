import edge from 'edge.js'
import { CONDITIONS, GENDERS, LANGUAGES, ageAtBirth } from '#app/accounts/profiles'
import { describeAge, describeRange } from '#app/eligibility/ages'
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
import { inSiteZone, siteDay } from '#app/site/clock'
import { queryText } from '#app/site/lists'
import { FIELD_LABELS, describeLogRow } from '#app/studies/history'
import { DECLARATIONS, STATES } from '#app/workflow/table'
import { describeProblem } from '#protocol/problems'
import { services } from '#start/services'

/** What every template can use. */
const globals = {
  ...{ CONDITIONS, DECLARATIONS, FIELD_LABELS, GENDERS, LANGUAGES, STATES },
  ...{ LAB_ROLES, PERMISSIONS, SITE_ROLES, STUDY_PERMISSIONS, STUDY_ROLES },
  ...{ ageAtBirth, describeAge, describeLogRow, describeProblem, describeRange },
  ...{ dataPermission, hashedProfileId, playerUrl, portalUrl, queryText, siteDay },
  describePlayer,
  mailIsSent: Boolean(services.smtp),
  when: (instant: string): string => inSiteZone(instant).toFormat('d LLL yyyy, HH:mm ZZZZ'),
  counted: (count: number, noun: string): string =>
    `${count.toLocaleString('en-GB')} ${noun}${count === 1 ? '' : 's'}`,
  asText: (value: unknown): string =>
    typeof value === 'string' ? value : (JSON.stringify(value) ?? ''),
  /** A table of roles as the options of a list. */
  roleOptions: (roles: Record<string, { label: string }>): string[][] =>
    Object.entries(roles).map(([name, { label }]) => [name, label]),
}

for (const [name, value] of Object.entries(globals)) edge.global(name, value)
