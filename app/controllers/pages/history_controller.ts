import type { HttpContext } from '@adonisjs/core/http'
import { profilesOf } from '#app/accounts/profiles'
import { withdrawVideo } from '#app/consent/withdrawal'
import { found } from '#app/exceptions/refusal'
import { claim, claimable } from '#app/families/claims'
import { ownRecordings, sessionsOf } from '#app/families/history'
import { phrase } from '#app/site/language'
import { byUuid, pageOf, queryText } from '#app/site/lists'
import { sendRecording } from '#controllers/downloads_controller'
import { done } from '#controllers/pages/forms'
import type Session from '#models/session'

const HISTORY = '/studies/history/'

/** A family's own sessions. */
export default class HistoryController {
  async index({ request, view, user }: HttpContext): Promise<string> {
    return view.render('catalogue/history', {
      page: await pageOf(sessionsOf(user).orderBy('id', 'desc'), request, 10),
      ownRecordings,
    })
  }

  async recording(ctx: HttpContext): Promise<void> {
    const session = await ownSession(ctx)
    await sendRecording(ctx, session, ownRecordings(session))
  }

  async withdraw(ctx: HttpContext): Promise<void> {
    await withdrawVideo(await ownSession(ctx))
    done(ctx, HISTORY, phrase('The video is withdrawn.'))
  }

  async offerClaim({ request, view, user }: HttpContext): Promise<string> {
    return view.render('account/claim', {
      claimed: await claimable(queryText(request, 'token')),
      children: await profilesOf(user),
    })
  }

  async claim(ctx: HttpContext): Promise<void> {
    const { request, user } = ctx
    const child = request.input('child')
      ? found(
          await profilesOf(user)
            .where(byUuid(request.input('child')))
            .first()
        )
      : null
    await claim(await claimable(queryText(request, 'token')), user, child)
    done(ctx, HISTORY, phrase('The session is now in your account.'))
  }
}

async function ownSession({ user, params }: HttpContext): Promise<Session> {
  return found(await sessionsOf(user).where(byUuid(params.session)).first())
}
