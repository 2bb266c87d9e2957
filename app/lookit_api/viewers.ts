import { whereConsented } from '#app/consent/visibility'
import { type Permissions, permissionsOf, whereAllowed } from '#app/permissions/permits'
import type { Permission } from '#app/permissions/roles'
import { inScope } from '#app/permissions/scopes'
import { sessionsKnownTo } from '#app/sessions/context'
import Session, { type SessionQuery } from '#models/session'
import Study, { type StudyQuery } from '#models/study'
import type User from '#models/user'

/** Who is asking Lookit's API, and which rows exist for them. Every other scope follows from these. */
export interface Viewer {
  /** One of these two is set. */
  user?: User
  session?: Session
  onSite: Permissions
  /** The account whose own family may be read, if any. */
  familyId: number
  /** Those that it may write to. */
  own(): SessionQuery
  sessions(): SessionQuery
  /** `listed` leaves out those that are reached by link only. */
  studies(listed: boolean): StudyQuery
}

export async function userViewer(user: User): Promise<Viewer> {
  const familyId = inScope(user, 'read_data') ? user.id : 0
  const allowed = (permission: Permission): StudyQuery =>
    whereAllowed(Study.query().select('studies.id'), user, permission)
  const asResearcher = (query: SessionQuery): SessionQuery =>
    whereConsented(query).where((any) =>
      any
        .where((live) => live.where('mode', 'live').whereIn('study_id', allowed('read_data')))
        .orWhere((preview) =>
          preview.where('mode', 'preview').whereIn('study_id', allowed('read_preview_data'))
        )
    )
  return {
    user,
    familyId,
    onSite: await permissionsOf(user),
    own: () => Session.query().where('user_id', familyId),
    sessions: () =>
      Session.query().where((any) => any.where('user_id', familyId).orWhere(asResearcher)),
    studies: (listed) =>
      Study.whole().where((any) => {
        any.where({ state: 'active', ...(listed && { public: true }) })
        if (user.isResearcher)
          any.orWhere('shared_preview', true).orWhereIn('studies.id', allowed('read_study'))
      }),
  }
}

export function sessionViewer(session: Session): Viewer {
  return {
    session,
    familyId: 0,
    onSite: new Set(),
    own: () => Session.query().where('id', session.id),
    sessions: () => sessionsKnownTo(session),
    studies: () => Study.whole().where('id', session.studyId),
  }
}
