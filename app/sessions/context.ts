import { asChild } from '#app/accounts/profiles'
import { hashedProfileId } from '#app/exports/hashed_ids'
import { logOf } from '#app/sessions/logs'
import { kindOf } from '#app/sessions/start'
import { playerUrl, portalUrl } from '#app/site/addresses'
import { siteDay } from '#app/site/clock'
import Profile from '#models/profile'
import Revision from '#models/revision'
import Session from '#models/session'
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

  const child = hashedProfileId(study, session, profile)
  const home = mode === 'live' ? '/studies/' : `/exp/studies/${study.uuid}/preview-detail/`
  const exit = new URL(revision.details.exit_url || portalUrl(`${home}?finished`))
  if (revision.details.exit_url) {
    exit.searchParams.set('child', child)
    exit.searchParams.set('response', session.uuid)
  }

  return {
    study: { id: study.uuid, name: revision.name, contact_info: revision.details.contact_info },
    mode,
    revision: revision.hash,
    player_url: playerUrl(study.uuid, kindOf(mode), revision.hash),
    exit_url: exit.href,
    child_hashed_id: child,
    limits: settings.limits,
    context: {
      seed: session.seed,
      today: siteDay(session.createdAt),
      child: profile ? asChild(profile) : imaginedBirthday ? imaginedChild(imaginedBirthday) : null,
      pastSessions: await historyOf(session),
    },
  }
}

/**
 * This profile's sessions in this study, and nobody else's. The study's scripts could pass on what
 * they read, so a session whose consent was rejected is left out.
 */
async function historyOf(session: Session): Promise<PastSession[]> {
  const { id, studyId, profileId, mode } = session
  const earlier = profileId
    ? await Session.query()
        .where({ studyId, profileId, mode })
        .where('id', '<', id)
        .whereNot('ruling', 'rejected')
        .orderBy('id', 'desc')
    : []

  const history: PastSession[] = []
  for (const past of [session, ...earlier]) {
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
    })
  }
  return history
}
