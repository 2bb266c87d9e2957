import type db from '@adonisjs/lucid/services/db'
import type { DatabaseQueryBuilderContract } from '@adonisjs/lucid/types/querybuilder'
import { participations } from '#app/eligibility/judge'
import { ageRange, daysBefore } from '#protocol/ages'
import { type Criteria, parseCriteria } from '#protocol/criteria'
import type { Details } from '#protocol/details'

type Sql = [text: string, values: (string | number)[]]

/** The older a child, the earlier the birthday. */
const MIRRORED = { '=': '=', '!=': '!=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' }
const AMOUNTS = {
  languages: `(length(languages) - length(replace(languages, '"', ''))) / 2`,
  weeks: 'gestational_weeks',
}

/** The profiles that `judge` would find eligible, without loading any. */
export function eligibleProfiles(
  client: Pick<typeof db, 'from'>,
  rules: Details,
  day: string
): DatabaseQueryBuilderContract {
  const { min, max } = ageRange(rules)
  const query = client
    .from('profiles')
    .where('deleted', false)
    .where('birthday', '<=', daysBefore(day, min))
  if (max < Infinity) query.where('birthday', '>=', daysBefore(day, max))
  const tookPart = (uuids: string[]): DatabaseQueryBuilderContract =>
    participations(client).whereColumn('profile_id', 'profiles.id').whereIn('studies.uuid', uuids)
  for (const uuid of rules.must_have_participated) query.whereExists(tookPart([uuid]))
  if (rules.must_not_have_participated.length)
    query.whereNotExists(tookPart(rules.must_not_have_participated))
  return query.whereRaw(...asSql(parseCriteria(rules.criteria_expression), day))
}

function asSql(criteria: Criteria, day: string): Sql {
  const joined = (parts: Criteria[], word: string): Sql => {
    const all = parts.map((part) => asSql(part, day))
    return [
      `(${all.map(([text]) => text).join(word) || '1 = 1'})`,
      all.flatMap(([, values]) => values),
    ]
  }
  if ('all' in criteria) return joined(criteria.all, ' and ')
  if ('any' in criteria) return joined(criteria.any, ' or ')
  if ('not' in criteria) {
    const [text, values] = asSql(criteria.not, day)
    return [`not (${text})`, values]
  }
  if ('list' in criteria) return [`${criteria.list} like ?`, [`%"${criteria.has}"%`]]
  if ('gender' in criteria) return ['gender = ?', [criteria.gender]]
  const { amount, operator, bound } = criteria
  if (amount === 'age') return [`birthday ${MIRRORED[operator]} ?`, [daysBefore(day, bound)]]
  // Without the first test, NOT would leave an unknown amount unknown.
  return [`(${AMOUNTS[amount]} is not null and ${AMOUNTS[amount]} ${operator} ?)`, [bound]]
}
