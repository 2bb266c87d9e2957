import { structuredPatch } from 'diff'
import { PROTOCOL_FILE, comparableProtocol } from '#app/studies/protocol'
import { type Changes, changesBetween } from '#app/studies/revisions'
import Revision from '#models/revision'
import type Study from '#models/study'
import StudyLog from '#models/study_log'

const DIFF_MS = 500

export interface Comparison extends Changes {
  base: Revision
  /** Runs of changed lines. Null if the protocols differ too much to compare in time. */
  hunks: { newStart: number; lines: string[] }[] | null
}

/** What has changed since a reviewer last ruled on the study, if anything has. */
export async function changesToReview(study: Study): Promise<Comparison | null> {
  const base = await baseOf(study)
  if (!base || base.id === study.revisionId) return null
  await base.load('lab')

  const [before, after] = [await comparableProtocol(base), await comparableProtocol(study.revision)]
  const patch = structuredPatch(PROTOCOL_FILE, PROTOCOL_FILE, before, after, '', '', {
    timeout: DIFF_MS,
    context: 3,
  })
  return { base, ...changesBetween(base, study.revision), hunks: patch?.hunks ?? null }
}

async function baseOf(study: Study): Promise<Revision | null> {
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
