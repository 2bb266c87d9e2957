import type { HttpContext } from '@adonisjs/core/http'
import { consentEvidence, consentQueue, rule } from '#app/consent/rulings'
import { recordingsFor, visibleSessions } from '#app/consent/visibility'
import { responseOf } from '#app/exports/json'
import { logOf } from '#app/sessions/logs'
import { deletePreviews } from '#app/sessions/previews'
import { pageOf } from '#app/site/lists'
import {
  type List,
  PAGE_SIZE,
  listOf,
  recordingShapes,
  sessionShape,
} from '#controllers/api/shapes'
import { selectionOf } from '#controllers/downloads_controller'
import { RULINGS } from '#models/consent_ruling'
import { queryChoice, rulingValidator } from '#validators/session'

export default class ApiSessionsController {
  async index({ request, study, mode }: HttpContext): Promise<List> {
    return listOf(
      await pageOf(visibleSessions(study, mode).orderBy('id'), request, PAGE_SIZE),
      sessionShape
    )
  }

  async show(ctx: HttpContext): Promise<object> {
    const { user, study, studySession: session } = ctx
    return {
      ...sessionShape(session),
      ...responseOf({ study, session, log: await logOf(session) }, selectionOf(ctx)),
      recordings: recordingShapes(session, await recordingsFor(user, study, session)),
    }
  }

  async destroyPreviews({ request, study, user }: HttpContext): Promise<object> {
    return {
      deleted: await deletePreviews(
        study,
        queryChoice(request, 'mode', ['preview', 'simulated']),
        user
      ),
    }
  }

  async consentQueue({ request, study, mode }: HttpContext): Promise<List> {
    const queue = consentQueue(study, mode, queryChoice(request, 'ruling', RULINGS))
    return listOf(await pageOf(queue, request, PAGE_SIZE), sessionShape)
  }

  async consent({ user, study, studySession: session }: HttpContext): Promise<object> {
    const recordings = await recordingsFor(user, study, session)
    const { profile } = session
    return {
      ...sessionShape(session),
      ...(await consentEvidence(session)),
      nickname: session.user?.name ?? null,
      country: session.demographic?.answers.country ?? null,
      state: session.demographic?.answers.state ?? null,
      child: profile && {
        name: profile.givenName,
        birthday: profile.birthday,
        gender: profile.gender,
        additional_information: profile.additionalInformation,
      },
      recordings: recordingShapes(
        session,
        recordings.filter(({ consent }) => consent)
      ),
      rulings: session.rulings.map((row) => ({
        ruling: row.ruling,
        comment: row.comment,
        user: row.user.email,
        created_at: row.createdAt,
      })),
    }
  }

  async rule({ request, user, studySession }: HttpContext): Promise<object> {
    const { ruling, comment = '' } = await request.validateUsing(rulingValidator)
    await rule(studySession, ruling, comment, user)
    return { id: studySession.uuid, ruling, comment }
  }
}
