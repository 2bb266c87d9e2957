import { deleteCohorts } from '#app/live/erasure'
import { deleteSession } from '#app/sessions/recordings'
import { type Entrant, issueTicket } from '#app/sessions/start'
import { siteDay } from '#app/site/clock'
import Session from '#models/session'
import Study from '#models/study'
import StudyLog from '#models/study_log'
import type User from '#models/user'
import { daysBefore, typicalAge } from '#protocol/ages'

export interface Rehearsal {
  mode?: 'preview' | 'simulated'
  age_days?: number
  seed?: number
}

/** Someone trying the study as an imagined child, who is by default of an eligible age. */
export function rehearser(study: Study, given: Rehearsal, user: User): Entrant {
  const { mode = 'preview', seed } = given
  const imaginedBirthday = daysBefore(siteDay(), given.age_days ?? typicalAge(study.details))
  return { mode, seed, imaginedBirthday, userId: mode === 'preview' ? user.id : undefined }
}

export function previewTicket(
  study: Study,
  given: Rehearsal,
  user: User
): ReturnType<typeof issueTicket> {
  return issueTicket(study, rehearser(study, given, user))
}

/** Deletes the study's preview or simulated sessions with their recordings, and counts them. */
export function deletePreviews(
  { id }: Study,
  mode: 'preview' | 'simulated',
  actor: User
): Promise<number> {
  return Study.locked(id, async (study, trx) => {
    const sessions = await Session.query({ client: trx }).where({ study_id: id, mode })
    await deleteCohorts(id, mode, trx)
    await trx.from('chain_tasks').where({ study_id: id, mode }).delete()
    for (const session of sessions) await deleteSession(session, trx)
    if (sessions.length)
      await StudyLog.write(trx, study, actor, 'previews_deleted', { mode, count: sessions.length })
    return sessions.length
  })
}
