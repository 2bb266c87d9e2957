import db from '@adonisjs/lucid/services/db'
import { postToFamily } from '#app/contact/preferences'
import { feedbackLeft } from '#app/mails/family_letters'
import Feedback from '#models/feedback'
import Session from '#models/session'
import type Study from '#models/study'
import User from '#models/user'

export const PAYMENT_STATUSES = {
  review: 'Needs review',
  to_pay: 'To pay',
  do_not_pay: 'Do not pay',
  paid: 'Paid',
}

export const SESSION_STATUSES = {
  to_schedule: 'To schedule',
  scheduled: 'Scheduled',
  session_attended: 'Attended',
  session_complete: 'Complete',
  follow_up: 'Follow up',
  communication_complete: 'Nothing more to say',
  withdrawn_closed: 'Withdrawn or closed',
}

export interface Status {
  payment_status?: string
  session_status?: string
  star?: boolean
}

export function giveFeedback(
  study: Study,
  session: Session,
  comment: string,
  actor: User
): Promise<Feedback> {
  return db.transaction(async (client) => {
    const family =
      session.mode === 'live' && session.userId ? await User.find(session.userId, { client }) : null
    if (family?.emailResponseQuestions)
      await postToFamily(client, family, feedbackLeft(study, family), study.lab.contactEmail)
    return Feedback.create({ sessionId: session.id, userId: actor.id, comment }, { client })
  })
}

/** The lab's own notes on a session. What is not given stays. */
export async function setStatus(session: Session, given: Status): Promise<Required<Status>> {
  const changes = {
    payment_status: given.payment_status,
    session_status: given.session_status,
    starred: given.star,
  }
  if (Object.values(changes).some((value) => value !== undefined))
    await Session.query().where('id', session.id).update(changes)
  return statusOf(await session.refresh())
}

export function statusOf({ paymentStatus, sessionStatus, starred }: Session): Required<Status> {
  return { payment_status: paymentStatus, session_status: sessionStatus, star: starred }
}
