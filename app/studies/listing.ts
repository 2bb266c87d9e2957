import { phrase } from '#app/site/language'
import { search } from '#app/site/lists'
import Lab from '#models/lab'
import Study, { type StudyQuery } from '#models/study'

const group = (
  label: string,
  fromYears: number,
  toYears: number
): { label: string; days: number[] } => ({ label, days: [fromYears * 365, toYears * 365 - 1] })

/** Under the names that Lookit's addresses have. */
export const AGE_GROUPS = new Map([
  ['babies', group(phrase('Babies (under 1)'), 0, 1)],
  ['toddlers', group(phrase('Toddlers (1 to 2)'), 1, 3)],
  ['preschoolers', group(phrase('Preschoolers (3 to 4)'), 3, 5)],
  ['school-age-kids', group(phrase('School age (5 to 17)'), 5, 18)],
  ['adults', group(phrase('Adults'), 18, 200)],
])

function listed(query: StudyQuery): StudyQuery {
  return query
    .join('revisions', 'revisions.id', 'studies.live_revision_id')
    .where({ 'studies.state': 'active', 'studies.public': true })
}

/** The studies that are listed for families, as they were deployed. `ages` is a range of days that theirs has to touch. */
export function listedStudies(text: string, ages?: number[], lab?: Lab | null): StudyQuery {
  const query = listed(Study.whole()).orderBy('studies.priority').orderBy('studies.id', 'desc')
  if (ages)
    query
      .where('revisions.youngest_days', '<=', ages[1])
      .where((any) =>
        any.whereNull('revisions.oldest_days').orWhere('revisions.oldest_days', '>=', ages[0])
      )
  if (lab) query.where('revisions.lab_id', lab.id)
  return search(query, ['revisions.name', 'studies.preview_summary'], text)
}

export function listingLabs(): Promise<Lab[]> {
  return Lab.query()
    .where('approved', true)
    .whereIn('id', listed(Study.query()).select('revisions.lab_id'))
    .orderBy('name')
}
