import { statusOf } from '#app/contact/feedback'
import type { Page } from '#app/site/lists'
import type Build from '#models/build'
import type Lab from '#models/lab'
import type Recording from '#models/recording'
import type Session from '#models/session'
import type Study from '#models/study'
import type User from '#models/user'
import type { JsonObject } from '#protocol/json'
import { portalUrl } from '#app/site/addresses'

/** What the API says about each kind of thing. Nothing is serialised by default. */

export const PAGE_SIZE = 100

export interface List {
  data: unknown[]
  next: string | null
}

export function listOf<T>(
  { data, next }: Pick<Page<T>, 'data' | 'next'>,
  shape: (item: T) => unknown
): List {
  return { data: data.map(shape), next }
}

export function userShape(user: User): JsonObject {
  return {
    email: user.email,
    name: user.name,
    researcher: user.isResearcher,
    superuser: user.isSuperuser,
    active: user.isActive,
    second_step: Boolean(user.totpSecret),
    roles: user.siteGrants.map(({ role }) => role),
  }
}

export function labShape(lab: Lab): JsonObject {
  return {
    id: lab.uuid,
    name: lab.name,
    slug: lab.slug,
    institution: lab.institution,
    principal_investigator_name: lab.principalInvestigatorName,
    contact_email: lab.contactEmail,
    lab_website: lab.labWebsite,
    description: lab.description,
    approved: lab.approved,
    newcomer_role: lab.newcomerRole,
  }
}

export function studyShape(study: Study): JsonObject {
  const { uuid, revision, amendmentState } = study
  return {
    id: uuid,
    lab: study.lab.uuid,
    state: study.shownState,
    revision: revision.hash,
    approved_revision: study.approved?.hash ?? null,
    live_revision: study.live?.hash ?? null,
    amendment: amendmentState && { state: amendmentState, revision: revision.hash },
    player: revision.player,
    live_player: study.live?.player ?? null,
    ...study.details,
    image: revision.image && portalUrl(`/studies/${uuid}/image/${revision.image}`),
    created_at: study.createdAt,
    updated_at: study.updatedAt,
  }
}

export function buildShape(build: Build): JsonObject {
  const { uuid, kind, status, log, exception } = build
  return {
    id: uuid,
    kind,
    status,
    revision: build.revision.hash,
    player: build.revision.player,
    log,
    image_log: build.imageLog,
    build_log: build.buildLog,
    exception,
    created_at: build.createdAt,
    finished_at: build.finishedAt,
  }
}

export function sessionShape(session: Session): JsonObject {
  const { uuid, mode, ruling, completed, withdrawn } = session
  return {
    id: uuid,
    ...{ mode, ruling, completed, withdrawn },
    has_video: session.hasVideo,
    ...statusOf(session),
    revision: session.revision.hash,
    created_at: session.createdAt,
  }
}

export function recordingShapes(session: Session, recordings: Recording[]): JsonObject[] {
  return recordings.map(({ uuid, name, frame, consent, type, finished }) => ({
    ...{ id: uuid, name, frame, consent, type, finished },
    url: portalUrl(`/admin/api/v1/sessions/${session.uuid}/recordings/${uuid}`),
  }))
}
