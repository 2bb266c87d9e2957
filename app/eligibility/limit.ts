import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { limitReached } from '#app/mails/letters'
import { type Letter, post } from '#app/mails/post'
import { studyAdmins } from '#app/permissions/team'
import { enqueue } from '#app/queue/enqueue'
import { countOf } from '#app/site/lists'
import Session, { type SessionQuery } from '#models/session'
import Study from '#models/study'
import StudyLog from '#models/study_log'
import type User from '#models/user'

/** Participants' sessions that are eligible, completed or external, and not rejected, unless someone has said otherwise. */
export function talliedSessions(study: Study): SessionQuery {
  const byRule = (rule: SessionQuery): SessionQuery =>
    rule
      .whereNull('tallied')
      .where('eligibility', JSON.stringify(['Eligible']))
      .where((done) => done.where('completed', true).orWhere('kind', 'external'))
      .whereNot('ruling', 'rejected')
      .where((consent) => consent.where('consented', true).orWhere('has_video', false))
  return Session.query({ client: study.$trx })
    .where({ study_id: study.id, mode: 'live' })
    .where((any) => any.where('tallied', true).orWhere(byRule))
}

export async function isFull(study: Study): Promise<boolean> {
  return (
    study.maxResponses !== null && (await countOf(talliedSessions(study))) >= study.maxResponses
  )
}

/** Call it in any transaction that may bring a study to its limit. */
export async function watchLimit(trx: TransactionClientContract, studyId: number): Promise<void> {
  const limited = await trx
    .from('studies')
    .where('id', studyId)
    .whereNotNull('max_responses')
    .select('id')
    .first()
  if (limited) await enqueue(trx, 'pause_if_full', { study: studyId })
}

/** Nothing opens the study again by itself, even if a rejection frees a place. */
export function pauseIfFull(id: number): Promise<void> {
  return Study.locked(id, async (study, trx) => {
    if (study.state !== 'active' || !(await isFull(study))) return
    await pauseBySite(study, trx, { limit: study.maxResponses }, limitReached(study))
  })
}

/** Pauses a locked study that has what it asked for. A deploy under way does not open it again. */
export async function pauseBySite(
  study: Study,
  trx: TransactionClientContract,
  why: object,
  letter: Letter
): Promise<void> {
  await study.merge({ state: 'paused' }).save()
  await trx
    .from('builds')
    .where({ study_id: study.id, kind: 'deploy' })
    .whereNull('finished_at')
    .update({ keep_paused: true })
  await StudyLog.write(trx, study, null, 'paused', { from: 'active', to: 'paused', ...why })
  await post(trx, await studyAdmins(study, trx), letter)
}

/** Null goes back to the rule. */
export function overrideTally(
  session: Session,
  tallied: boolean | null,
  actor: User
): Promise<void> {
  return db.transaction(async (trx) => {
    await Session.query({ client: trx }).where('id', session.id).update({ tallied })
    await StudyLog.write(trx, { id: session.studyId }, actor, 'tally_changed', {
      session: session.uuid,
      tallied,
    })
    await watchLimit(trx, session.studyId)
  })
}
