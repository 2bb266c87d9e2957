import { permissionsOf } from '#app/permissions/permits'
import { dataPermission } from '#app/permissions/data_modes'
import Recording from '#models/recording'
import Session, { type Mode, type SessionQuery } from '#models/session'
import type Study from '#models/study'
import type User from '#models/user'

/**
 * The sessions whose data consent lets a team see. Every page, export and API reply goes through
 * this. One with video has to be accepted; any other only has to be not rejected.
 */
export function visibleSessions(study: Study, mode: Mode): SessionQuery {
  return Session.whole()
    .where({ study_id: study.id, mode })
    .where((any) =>
      any.where('ruling', 'accepted').orWhere({ ruling: 'pending', has_video: false })
    )
}

export async function isVisible(study: Study, session: Session): Promise<boolean> {
  return Boolean(await visibleSessions(study, session.mode).where('id', session.id).first())
}

/** Consent clips for whoever reviews consent; all that is not withdrawn for readers of a visible session. */
export async function recordingsFor(
  user: User,
  study: Study,
  session: Session
): Promise<Recording[]> {
  const held = await permissionsOf(user, study)
  const reads = held.has(dataPermission('read', session.mode)) && (await isVisible(study, session))
  if (!reads && !held.has(dataPermission('code', session.mode))) return []

  const query = Recording.query().where('session_id', session.id).orderBy('id')
  return reads && !session.withdrawn ? query : query.where('consent', true)
}
