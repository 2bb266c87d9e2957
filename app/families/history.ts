import Session, { type SessionQuery } from '#models/session'
import type Recording from '#models/recording'
import type User from '#models/user'

/** A family's own sessions, whatever the ruling on them, with what its pages show of each. */
export function sessionsOf(user: User): SessionQuery {
  return Session.query()
    .where({ user_id: user.id, mode: 'live' })
    .preload('profile')
    .preload('study')
    .preload('revision', (revision) =>
      revision.select('id', 'name', 'details', 'lab_id').preload('lab')
    )
    .preload('recordings', (recordings) => recordings.orderBy('id'))
    .preload('feedback', (feedback) => feedback.orderBy('id'))
}

/** Withdrawn video is gone for the family too. */
export function ownRecordings({ recordings, withdrawn }: Session): Recording[] {
  return recordings.filter(({ consent }) => consent || !withdrawn)
}
