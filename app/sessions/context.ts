import { asChild } from '#app/accounts/profiles'
import { hashedProfileId } from '#app/exports/hashed_ids'
import { exitUrl } from '#app/sessions/exits'
import { logOf } from '#app/sessions/logs'
import { kindOf } from '#app/sessions/start'
import { playerUrl } from '#app/site/addresses'
import { siteDay } from '#app/site/clock'
import Profile from '#models/profile'
import Revision from '#models/revision'
import Session, { type SessionQuery } from '#models/session'
import Study from '#models/study'
import { type PastSession, imaginedChild } from '#protocol/context'
import type { Briefing } from '#protocol/play_api'
import { settings } from '#start/settings'

/** All that a player needs to run a session, beside the protocol. */
export async function briefingFor(session: Session): Promise<Briefing> {
  const study = await Study.findOrFail(session.studyId)
  const revision = await Revision.findOrFail(session.revisionId)
  const profile = session.profileId ? await Profile.find(session.profileId) : null
  const { imaginedBirthday, mode } = session

  return {
    study: { id: study.uuid, name: revision.name, contact_info: revision.details.contact_info },
    mode,
    revision: revision.hash,
    player_url: playerUrl(study.uuid, kindOf(mode), revision.hash),
    exit_url: await exitUrl(revision.details, study, session),
    parameters: session.parameters,
    acknowledged: session.acknowledged,
    child_hashed_id: hashedProfileId(study, session, profile),
    limits: settings.limits,
    context: {
      seed: session.seed,
      today: siteDay(session.createdAt),
      child: profile ? asChild(profile) : imaginedBirthday ? imaginedChild(imaginedBirthday) : null,
      language: session.language,
      pastSessions: await historyOf(session),
    },
  }
}

/**
 * This profile's sessions in this study, and nobody else's. The study's scripts could pass on what
 * they read, so a session whose consent was rejected is left out.
 */
export function sessionsKnownTo({ id, studyId, profileId, mode }: Session): SessionQuery {
  const query = Session.query().where({ studyId, mode })
  if (!profileId) return query.where({ id })
  return query
    .where({ profileId })
    .where((any) =>
      any
        .where({ id })
        .orWhere((earlier) => earlier.where('id', '<', id).whereNot('ruling', 'rejected'))
    )
}

async function historyOf(session: Session): Promise<PastSession[]> {
  const history: PastSession[] = []
  for (const past of await sessionsKnownTo(session).orderBy('id', 'desc')) {
    const log = await logOf(past)
    history.push({
      id: past.uuid,
      createdOn: past.createdAt,
      conditions: log.conditions,
      expData: log.expData,
      sequence: log.sequence,
      completed: log.completed,
      completedConsentFrame: log.consented,
      globalEventTimings: log.globalEvents,
      isPreview: past.mode !== 'live',
      language: past.language,
      parameters: past.parameters,
    })
  }
  return history
}
