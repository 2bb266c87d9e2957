import db from '@adonisjs/lucid/services/db'
import { conflict } from '#app/exceptions/refusal'
import { MAIL_JOBS } from '#app/mails/post'
import { hashedProfileId } from '#app/exports/hashed_ids'
import { sessionsErased } from '#app/mails/letters'
import { post } from '#app/mails/post'
import { studyAdmins } from '#app/permissions/team'
import { deleteSession } from '#app/sessions/recordings'
import Job from '#models/job'
import Session from '#models/session'
import Study from '#models/study'
import StudyLog from '#models/study_log'
import User from '#models/user'

/** Destroys a family's account with all its sessions and videos, and tells each lab which copies to delete. */
export async function eraseAccount(user: User): Promise<void> {
  if (user.isResearcher)
    throw conflict(
      "A researcher's account is part of studies' histories. A site admin can deactivate it."
    )
  await db.transaction(async (client) => {
    // A session that starts just now waits for this lock, and then finds no account.
    await User.query({ client }).where('id', user.id).forUpdate().firstOrFail()
    const sessions = await Session.query({ client }).where('user_id', user.id).preload('profile')
    for (const [id, ofStudy] of Map.groupBy(sessions, ({ studyId }) => studyId)) {
      const study = await Study.whole(client).where({ id }).firstOrFail()
      const erased = ofStudy.map((session) => ({
        session: session.uuid,
        child: hashedProfileId(study, session, session.profile),
      }))
      for (const extra of erased) await StudyLog.write(client, study, null, 'session_erased', extra)
      for (const session of ofStudy) await deleteSession(session, client)
      await post(client, await studyAdmins(study, client), sessionsErased(study, erased))
    }
    for (const job of await Job.query({ client }).whereIn('name', [...MAIL_JOBS]))
      if (job.about === user.email) await job.delete()
    await client.from('outbox_mails').where('recipient', user.email).delete()
    await client.from('browser_sessions').where('user_id', String(user.id)).delete()
    await client.from('api_tokens').where('tokenable_id', user.id).delete()
    await client.from('profiles').where('user_id', user.id).delete()
    await client.from('users').where('id', user.id).delete()
  })
}
