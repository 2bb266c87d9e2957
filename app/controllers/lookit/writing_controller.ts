import type { HttpContext } from '@adonisjs/core/http'
import { profilesOf } from '#app/accounts/profiles'
import { isVisible } from '#app/consent/visibility'
import { giveFeedback } from '#app/contact/feedback'
import { forbidden, found, notFound } from '#app/exceptions/refusal'
import { type Incoming, readDocument, reply } from '#app/lookit_api/documents'
import { readRecord, saveRecord } from '#app/lookit_api/save_record'
import { asResponses } from '#app/lookit_api/shapes'
import { adoptVideo, checkSignature } from '#app/lookit_api/videos'
import type { Viewer } from '#app/lookit_api/viewers'
import { startFor } from '#app/sessions/start'
import { byUuid } from '#app/site/lists'
import { shapesFor } from '#controllers/lookit/reading_controller'
import { readJson } from '#controllers/play/body'
import Feedback from '#models/feedback'
import Session from '#models/session'
import Study from '#models/study'
import { authorize } from '#policies/permission_policy'
import { feedbackValidator } from '#validators/contact'

const NOT_YOURS = 'This child is not in your family.'

export default class LookitWritingController {
  async createResponse(ctx: HttpContext): Promise<void> {
    const incoming = await documentOf(ctx, 'responses')
    readRecord(incoming.attributes)
    const session = await (ctx.viewer.session
      ? sessionOfToken(ctx.viewer, incoming)
      : newSession(ctx.viewer, incoming))
    await save(ctx, session, incoming, 201)
  }

  async updateResponse(ctx: HttpContext): Promise<void> {
    const { viewer, params } = ctx
    const session = found(await viewer.sessions().where(byUuid(params.id)).first())
    if (!(await viewer.own().where('id', session.id).first()))
      throw forbidden(viewer.session ? 'This is an earlier session.' : NOT_YOURS)
    await save(ctx, session, await documentOf(ctx, 'responses'), 200)
  }

  async createFeedback(ctx: HttpContext): Promise<void> {
    const { attributes, related } = await documentOf(ctx, 'feedback')
    const session = found(await Session.findBy(byUuid(related('response'))))
    const study = await studyToCommentOn(ctx.viewer, session)
    const { comment } = await feedbackValidator.validate(attributes)
    await replyWithFeedback(ctx, await giveFeedback(study, session, comment, ctx.viewer.user!), 201)
  }

  async updateFeedback(ctx: HttpContext): Promise<void> {
    const { attributes } = await documentOf(ctx, 'feedback')
    const feedback = found(await Feedback.findBy(byUuid(ctx.params.id)))
    await studyToCommentOn(ctx.viewer, await Session.findOrFail(feedback.sessionId))
    await replyWithFeedback(
      ctx,
      await feedback.merge(await feedbackValidator.validate(attributes)).save(),
      200
    )
  }

  async createVideo(ctx: HttpContext): Promise<void> {
    const incoming = await documentOf(ctx, 'videos')
    checkSignature(incoming, ctx.request.header('x-aws-lambda-hmac-sig'))
    const { uuid } = await adoptVideo(incoming)
    reply(ctx, { data: { type: 'videos', id: uuid, attributes: incoming.attributes } }, 201)
  }
}

async function documentOf({ request, params }: HttpContext, type: string): Promise<Incoming> {
  return readDocument(await readJson(request), type, params.id?.toLowerCase())
}

async function save(
  ctx: HttpContext,
  session: Session,
  { attributes }: Incoming,
  status: number
): Promise<void> {
  await saveRecord(session, attributes)
  const saved = await asResponses(ctx.viewer.own().where('id', session.id)).firstOrFail()
  reply(ctx, { data: await shapesFor(ctx).response(saved) }, status)
}

/** On the play host the session exists already, and "creating" it finds it. */
async function sessionOfToken(viewer: Viewer, { related }: Incoming): Promise<Session> {
  const session = await asResponses(viewer.own()).firstOrFail()
  if (
    related('study') !== session.study.uuid ||
    related('child') !== (session.profile ?? session).uuid
  )
    throw forbidden('This session is of another study or child.')
  return session
}

async function newSession(
  { user, familyId, studies }: Viewer,
  { attributes, related }: Incoming
): Promise<Session> {
  const study = found(
    await studies(false)
      .where(byUuid(related('study')))
      .first()
  )
  const child = await profilesOf(user!)
    .where('user_id', familyId)
    .where(byUuid(related('child')))
    .first()
  if (!child) throw forbidden(NOT_YOURS)
  const mode = attributes.is_preview ? 'preview' : 'live'
  if (mode === 'preview' && !(study.sharedPreview && user!.isResearcher))
    await authorize(user!, 'read_study', study)
  const { session } = await startFor(study, {
    mode,
    userId: user!.id,
    profileId: child.id,
    language: user!.language,
  })
  return session
}

async function studyToCommentOn({ user }: Viewer, session: Session): Promise<Study> {
  if (!user) throw notFound()
  const study = await Study.whole().where('id', session.studyId).firstOrFail()
  if (session.userId === user.id && !user.isResearcher)
    throw forbidden('Only researchers give feedback.')
  await authorize(user, 'give_feedback', study)
  if (!(await isVisible(study, session))) throw notFound()
  return study
}

async function replyWithFeedback(
  ctx: HttpContext,
  feedback: Feedback,
  status: number
): Promise<void> {
  await feedback.load('user')
  reply(ctx, { data: await shapesFor(ctx).feedback(feedback) }, status)
}
