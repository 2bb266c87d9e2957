import { type Refusal, conflict, forbidden } from '#app/exceptions/refusal'
import { rolesOf } from '#app/permissions/permits'
import Check from '#models/check'
import type Study from '#models/study'
import StudyLog from '#models/study_log'
import type User from '#models/user'
import type { JsonObject } from '#protocol/json'
import { reviewSettings } from '#start/review_settings'

/** What an approval needs beyond the workflow's table. */

/** Nobody approves what they have not seen. */
export function requireSeen(study: Study, seen?: string): void {
  const current = seen
    ? seen === study.revision.hash
    : study.submittedRevisionId === study.revisionId
  if (current) return
  const message = `The study has changed since ${seen ? 'that revision' : 'it was submitted'}. Review the newest revision, ${study.revision.hash}, and approve that.`
  throw conflict(message, 'revision')
}

/** Having written or submitted any of it counts too, or leaving the team for a moment would do. */
export async function insiderObstacle(study: Study, actor: User): Promise<Refusal | undefined> {
  if (!reviewSettings.requireOutsideReviewer) return undefined
  const roles = await rolesOf(actor, study)
  const inside =
    roles.some(({ on, permissions }) => on !== 'site' && permissions.includes('read_study')) ||
    (await StudyLog.query({ client: study.$trx })
      .where({ study_id: study.id, user_id: actor.id })
      .whereIn('action', ['created', 'edited', 'submitted', 'amendment_submitted'])
      .first())
  return inside
    ? forbidden("You are on this study's team, and this site needs a reviewer from outside it.")
    : undefined
}

/** Refuses while the checks run or block. Gives what the log has to keep of them. */
export async function passChecks(study: Study, override?: string): Promise<JsonObject> {
  const check = await Check.findBy({ revisionId: study.revisionId }, { client: study.$trx })
  if (!check?.report)
    throw conflict('The checks of this revision are still running. Try again in a moment.')
  const { verdict, unchecked, findings } = check.report
  const blockers = findings.filter(({ blocks }) => blocks).map(({ message }) => message)
  const checks = { verdict, unchecked, blockers, warnings: findings.length - blockers.length }
  if (!blockers.length) return { checks }
  if (override) return { checks, override }
  throw conflict(
    `The checks block this approval. ${blockers[0]}${blockers.length > 1 ? ` There are ${blockers.length - 1} more.` : ''} To approve all the same, give your reason as the override.`,
    'override'
  )
}
