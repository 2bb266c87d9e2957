import type { HttpContext } from '@adonisjs/core/http'
import { consentEvidence, consentQueue, rule } from '#app/consent/rulings'
import { recordingsFor } from '#app/consent/visibility'
import { pageOf } from '#app/site/lists'
import { done, studyPath } from '#controllers/pages/forms'
import { RULINGS } from '#models/consent_ruling'
import type Session from '#models/session'
import type Study from '#models/study'
import { queryChoice, rulingValidator } from '#validators/session'

export default class ConsentController {
  async index({ request, view, study, mode }: HttpContext): Promise<string> {
    const ruling = queryChoice(request, 'ruling', RULINGS)
    return view.render('sessions/consent_queue', {
      ruling,
      page: await pageOf(consentQueue(study, mode, ruling), request),
    })
  }

  async show({ view, user, study, studySession }: HttpContext): Promise<string> {
    await studySession.load('feedback', (feedback) => feedback.preload('user').orderBy('id'))
    const recordings = await recordingsFor(user, study, studySession)
    return view.render('sessions/consent', {
      studySession,
      next: await nextWaiting(study, studySession),
      evidence: await consentEvidence(studySession),
      recordings: recordings.filter(({ consent }) => consent),
    })
  }

  /** Goes straight on to the next session that waits. */
  async store(ctx: HttpContext): Promise<void> {
    const { study, mode, studySession, user } = ctx
    const { ruling, comment = '' } = await ctx.request.validateUsing(rulingValidator)
    await rule(studySession, ruling, comment, user)

    const next = await nextWaiting(study, studySession)
    if (next)
      done(
        ctx,
        `/exp/sessions/${next.uuid}/consent/`,
        `Marked as ${ruling}. This is the next session.`
      )
    else
      done(ctx, studyPath(study, `responses/consent_videos/?mode=${mode}`), `Marked as ${ruling}.`)
  }
}

function nextWaiting(study: Study, { id, mode }: Session): Promise<Session | null> {
  return consentQueue(study, mode, 'pending').where('id', '>', id).first()
}
