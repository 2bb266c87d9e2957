import encryption from '@adonisjs/core/services/encryption'
import db from '@adonisjs/lucid/services/db'
import { invalid } from '#app/exceptions/refusal'
import { latestDemographic } from '#app/families/demographics'
import { hadToken } from '#app/sessions/resume'
import { phrase } from '#app/site/language'
import type Profile from '#models/profile'
import Session from '#models/session'
import StudyLog from '#models/study_log'
import type User from '#models/user'

const PURPOSE = 'session-claim'
const SPENT = phrase('This link has expired or has been used.')

/** A claim opens the session's videos, so there is none for a session that was resumed by a mere id. */
export async function claimToken(session: Session): Promise<string | null> {
  if (session.userId || !session.guest || (await hadToken(session))) return null
  return encryption.getMessageVerifier().sign(session.uuid, '30 days', PURPOSE)
}

export async function claimable(token: string): Promise<Session> {
  const uuid = encryption.getMessageVerifier().unsign<string>(token, PURPOSE)
  const session =
    uuid && (await Session.query().where({ uuid }).whereNull('user_id').preload('revision').first())
  if (!session) throw invalid(SPENT)
  return session
}

export function claim(session: Session, user: User, profile: Profile | null): Promise<void> {
  return db.transaction(async (trx) => {
    const demographic = await latestDemographic(user.id, trx)
    const owner = {
      user_id: user.id,
      profile_id: profile?.id ?? null,
      demographic_id: demographic?.id ?? null,
    }
    if (!(await trx.knexClient('sessions').where({ id: session.id, user_id: null }).update(owner)))
      throw invalid(SPENT)
    await StudyLog.write(trx, { id: session.studyId }, null, 'session_claimed', {
      session: session.uuid,
    })
  })
}
