import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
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
export function whereConsented(query: SessionQuery): SessionQuery {
  return query.where((any) =>
    any.where('ruling', 'accepted').orWhere({ ruling: 'pending', has_video: false })
  )
}

export function visibleSessions(study: Study, mode: Mode, query = Session.whole()): SessionQuery {
  return whereConsented(query.where({ study_id: study.id, mode }))
}

export async function isVisible(study: Study, session: Session): Promise<boolean> {
  return Boolean(await visibleSessions(study, session.mode).where('id', session.id).first())
}

/**
 * Consent clips for whoever reviews consent; all that is not withdrawn for readers of a visible
 * session. Resolves to a maker of queries, because awaiting a query would run it.
 */
export async function watchableRecordings(
  user: User,
  study: Study,
  mode: Mode
): Promise<() => ModelQueryBuilderContract<typeof Recording>> {
  const held = await permissionsOf(user, study)
  const [reads, codes] = [
    held.has(dataPermission('read', mode)),
    held.has(dataPermission('code', mode)),
  ]
  const none = (): SessionQuery => Session.query().whereRaw('1 = 0')
  const readable = (): SessionQuery => (reads ? visibleSessions(study, mode) : none())
  const reviewable = (): SessionQuery =>
    codes ? Session.query().where({ study_id: study.id, mode }) : readable()
  const ofSession = (sessions: SessionQuery): SessionQuery =>
    sessions.select('id').whereColumn('sessions.id', 'recordings.session_id')

  return () =>
    Recording.query().where((any) =>
      any
        .whereExists(ofSession(readable().where('withdrawn', false)))
        .orWhere((clip) => clip.where('consent', true).whereExists(ofSession(reviewable())))
    )
}

export async function recordingsFor(
  user: User,
  study: Study,
  session: Session
): Promise<Recording[]> {
  const watchable = await watchableRecordings(user, study, session.mode)
  return watchable().where('session_id', session.id).orderBy('id')
}
