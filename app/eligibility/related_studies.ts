import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { invalid } from '#app/exceptions/refusal'
import { whereAllowed } from '#app/permissions/permits'
import Study, { type StudyQuery } from '#models/study'
import type User from '#models/user'
import type { UnreviewedDetails } from '#protocol/details'

/** The studies that a researcher can require or exclude: their own, and those that families can find. */
export function nameableStudies(user: User, query = Study.whole()): StudyQuery {
  const readable = whereAllowed(Study.query().select('id'), user, 'read_study')
  return query.where((any) =>
    any
      .whereIn('studies.id', readable)
      .orWhere((listed) => listed.where('public', true).whereNotNull('live_revision_id'))
  )
}

/** Only what was added is checked, so that a colleague who cannot see a listed study can still save. */
export async function checkRelatedStudies(
  before: UnreviewedDetails,
  after: UnreviewedDetails,
  actor: User,
  trx?: TransactionClientContract
): Promise<void> {
  for (const field of ['must_have_participated', 'must_not_have_participated'] as const) {
    for (const uuid of after[field].filter((id) => !before[field].includes(id))) {
      if (
        !(await nameableStudies(actor, Study.query({ client: trx }))
          .where({ uuid })
          .first())
      ) {
        throw invalid(`There is no study ${uuid} that is public, or that you can see.`, field)
      }
    }
  }
}
