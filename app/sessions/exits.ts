import db from '@adonisjs/lucid/services/db'
import { hashedProfileId } from '#app/exports/hashed_ids'
import { claimToken } from '#app/families/claims'
import { personalLink, seatWith } from '#app/live/seats'
import { FIRST_OWN_SEQ } from '#app/sessions/own_events'
import { portalUrl } from '#app/site/addresses'
import type Session from '#models/session'
import type Study from '#models/study'
import type { ReviewedDetails } from '#protocol/details'
import { fillAddress } from '#protocol/entry'

/** An address outside the site, with the entry parameters filled in and the session's two ids added. */
export async function outsideUrl(
  template: string,
  details: ReviewedDetails,
  study: Study,
  session: Session
): Promise<string> {
  const profile = session.profileId ? await session.related('profile').query().first() : null
  const ids = { child: hashedProfileId(study, session, profile), response: session.uuid }
  const url = new URL(fillAddress(template, { ...session.parameters, ...ids }))
  const added = [
    [details.child_parameter, ids.child],
    [details.response_parameter, ids.response],
  ]
  for (const [name, value] of added) if (name) url.searchParams.set(name, value)
  return url.href
}

/** Where the player goes at the end. A guest's address can hold a completion code, so it has to be earned. */
export async function exitUrl(
  details: ReviewedDetails,
  study: Study,
  session: Session
): Promise<string> {
  const earned = !session.guest || (await isWhole(session))
  if (earned && details.exit_url) return outsideUrl(details.exit_url, details, study, session)
  // A preview's seat may be shown in a frame, where the portal's pages cannot be.
  const seat = session.mode === 'preview' && !session.userId && (await seatWith(session))
  if (seat) return personalLink(seat.cohort, seat)
  if (session.mode !== 'live')
    return portalUrl(`/exp/studies/${study.uuid}/preview-detail/?finished`)
  const claim = earned && (await claimToken(session))
  return portalUrl(`/studies/?finished${claim ? `&claim=${claim}` : ''}`)
}

/** Completed, with no event missing. */
export async function isWhole(session: Session): Promise<boolean> {
  const afterGap = db
    .from('events')
    .where('session_id', session.id)
    .whereBetween('seq', [session.acknowledged + 1, FIRST_OWN_SEQ - 1])
  return session.completed && !(await afterGap.first())
}
