import db from '@adonisjs/lucid/services/db'
import { videoWithdrawn } from '#app/mails/letters'
import { post } from '#app/mails/post'
import { studyAdmins } from '#app/permissions/team'
import { ownFolder } from '#app/assets/register'
import { reconsider } from '#app/chains/sessions'
import { enqueue } from '#app/queue/enqueue'
import { FOR_GOOD } from '#app/sessions/readings'
import { videoFolder } from '#app/sessions/recordings'
import { fromNow } from '#app/site/clock'
import Recording from '#models/recording'
import Session, { type SessionQuery } from '#models/session'
import Study from '#models/study'
import StudyLog from '#models/study_log'

const KEPT_MS = 7 * 86_400_000

/** A family's withdrawal after the session. The lab is told, because it may have downloaded the video. */
export function withdrawVideo(session: Session): Promise<void> {
  return db.transaction(async (trx) => {
    const withdrawal = {
      withdrawn: true,
      withdrawn_at: new Date().toISOString(),
      exit_seq: FOR_GOOD,
    }
    if (
      !(await trx
        .knexClient('sessions')
        .where({ id: session.id, withdrawn: false })
        .update(withdrawal))
    )
      return
    const study = await Study.whole(trx).where('id', session.studyId).firstOrFail()
    await enqueue(trx, 'purge_archives', {})
    await reconsider(trx, session.id)
    await StudyLog.write(trx, study, null, 'video_withdrawn', { session: session.uuid })
    await post(trx, await studyAdmins(study, trx), videoWithdrawn(study, session))
  })
}

/** Deletes all but the consent clips of sessions that were withdrawn a week ago, and gives their names. */
export async function deleteWithdrawnVideos(): Promise<string[]> {
  const due = (query: SessionQuery): SessionQuery =>
    query.where('withdrawn', true).where('withdrawn_at', '<=', fromNow(-KEPT_MS))
  const names: string[] = []
  for (const session of await due(Session.query()).whereHas('recordings', (recording) =>
    recording.where('consent', false)
  )) {
    await db.transaction(async (client) => {
      const [stillDue] = await due(Session.query({ client }))
        .where('id', session.id)
        .update({ exit_seq: FOR_GOOD })
      if (!stillDue) return
      for (const recording of await Recording.query({ client }).where({
        session_id: session.id,
        consent: false,
      })) {
        await enqueue(client, 'delete_videos', {
          prefix: `${videoFolder(session)}/${recording.uuid}`,
        })
        await recording.delete()
        names.push(recording.name)
      }
      await enqueue(client, 'delete_videos', { prefix: ownFolder(session) })
      await StudyLog.write(client, { id: session.studyId }, null, 'videos_deleted', {
        session: session.uuid,
      })
    })
  }
  return names
}
