import type { HttpContext } from '@adonisjs/core/http'
import { giveFeedback, setStatus, statusOf } from '#app/contact/feedback'
import {
  PURPOSES,
  type Purpose,
  accepts,
  messagesOf,
  receivers,
  recipientsOf,
  sendMessage,
} from '#app/contact/messages'
import { pageOf, queryText } from '#app/site/lists'
import { type List, PAGE_SIZE, listOf } from '#controllers/api/shapes'
import { done, studyPath } from '#controllers/pages/forms'
import type Feedback from '#models/feedback'
import { feedbackValidator, messageValidator, statusValidator } from '#validators/contact'

const MOST_LISTED = 100

const feedbackShape = ({ uuid, comment, createdAt }: Feedback): object => ({
  id: uuid,
  comment,
  created_at: createdAt,
})

/** What a lab tells families, and notes about their sessions, for the pages and the API. */
export default class ContactController {
  async page({ request, view, study }: HttpContext): Promise<string> {
    const known = await recipientsOf(study)
    const wanted = queryText(request, 'q').toLowerCase()
    const found = known.filter(({ hashedId, sessions, user }) =>
      [hashedId, user.name, ...sessions].some((text) => text.toLowerCase().includes(wanted))
    )
    const page = await pageOf(messagesOf(study), request, 10)
    return view.render('studies/contact', {
      PURPOSES,
      accepts,
      page,
      known,
      found,
      listed: found.slice(0, MOST_LISTED),
      receivers,
    })
  }

  async recipients({ study }: HttpContext): Promise<List> {
    return listOf(
      { data: await recipientsOf(study), next: null },
      ({ hashedId, sessions, user }) => ({
        ...{ hashed_id: hashedId, nickname: user.name, sessions },
        accepts: (Object.keys(PURPOSES) as Purpose[]).filter((purpose) => accepts(user, purpose)),
      })
    )
  }

  async messages({ request, study }: HttpContext): Promise<List> {
    const known = await recipientsOf(study)
    return listOf(await pageOf(messagesOf(study), request, PAGE_SIZE), (message) => ({
      ...{
        purpose: message.purpose,
        subject: message.subject,
        body: message.body,
        user: message.user.email,
      },
      ...{ recipients: receivers(message, known), created_at: message.createdAt },
    }))
  }

  async send(ctx: HttpContext): Promise<void> {
    const { request, response, study, user } = ctx
    const { sent, declined } = await sendMessage(
      study,
      await request.validateUsing(messageValidator),
      user
    )
    if (!ctx.session) return response.created({ sent, declined })
    const passedOver = declined
      ? ` Passed over, because they turned such mail off: ${declined}.`
      : ''
    done(
      ctx,
      studyPath(study, 'contact/'),
      `Sent to ${sent} ${sent === 1 ? 'family' : 'families'}.${passedOver}`
    )
  }

  async notes({ studySession }: HttpContext): Promise<object> {
    const feedback = await studySession.related('feedback').query().orderBy('id')
    return { data: feedback.map(feedbackShape), next: null, ...statusOf(studySession) }
  }

  async feedback(ctx: HttpContext): Promise<void> {
    const { comment } = await ctx.request.validateUsing(feedbackValidator)
    const feedback = await giveFeedback(ctx.study, ctx.studySession, comment, ctx.user)
    if (!ctx.session) return ctx.response.created(feedbackShape(feedback))
    done(ctx, sessionPage(ctx), "The feedback is on the family's history page.")
  }

  async status(ctx: HttpContext): Promise<object | void> {
    const given = await ctx.request.validateUsing(statusValidator)
    if (!ctx.session) return setStatus(ctx.studySession, given)
    await setStatus(ctx.studySession, { ...given, star: Boolean(given.star) })
    done(ctx, sessionPage(ctx), 'The status is saved.')
  }
}

function sessionPage({ request, studySession }: HttpContext): string {
  return `/exp/sessions/${studySession.uuid}/${request.input('from') === 'sessions' ? '' : 'consent/'}`
}
