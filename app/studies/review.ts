import { found } from '#app/exceptions/refusal'
import Revision from '#models/revision'
import type Study from '#models/study'
import StudyLog from '#models/study_log'

/** The revision that a reviewer last ruled on, if there is one. */
export async function reviewBase(study: Study): Promise<Revision | null> {
  if (study.approved) return study.approved
  const ruling = await StudyLog.query()
    .where({ study_id: study.id, action: 'rejected' })
    .orderBy('id', 'desc')
    .first()
  return ruling && Revision.findBy({ studyId: study.id, hash: ruling.extra.revision })
}

export function lastSubmission(study: Study): Promise<StudyLog | null> {
  return StudyLog.query()
    .where('study_id', study.id)
    .whereIn('action', ['submitted', 'amendment_submitted'])
    .preload('user')
    .orderBy('id', 'desc')
    .first()
}

/** One of the study's revisions, by its hash or by seven or more of its first digits. */
export async function findRevision(study: Study, named: unknown): Promise<Revision> {
  const hash = String(named).toLowerCase()
  const matches = /^[\da-f]{7,64}$/.test(hash)
    ? await Revision.query().where('study_id', study.id).where('hash', 'like', `${hash}%`).limit(2)
    : []
  return found(matches.length === 1 ? matches[0] : null)
}
