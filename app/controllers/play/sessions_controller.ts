import type { HttpContext } from '@adonisjs/core/http'
import { setPlayCookies } from '#app/lookit_api/credentials'
import { append } from '#app/sessions/append'
import { assign, dealValidator } from '#app/sessions/assignments'
import { sessionOfToken } from '#app/sessions/bearer'
import { briefingFor } from '#app/sessions/context'
import { eventsOf, logOf } from '#app/sessions/logs'
import { FIRST_OWN_SEQ } from '#app/sessions/own_events'
import { keepSuperseded, wentElsewhere } from '#app/sessions/resume'
import { readEvents } from '#app/sessions/read_events'
import { countGuest, startAsGuest, startWithTicket } from '#app/sessions/start'
import { readHost } from '#app/site/addresses'
import { languageIn } from '#app/site/language'
import { readJson } from '#controllers/play/body'
import type { Admission, Briefing } from '#protocol/play_api'
import { startValidator } from '#validators/session'

export default class PlaySessionsController {
  async store({ request, response }: HttpContext): Promise<Admission> {
    const { ticket, study, cookies, ...guest } = await startValidator.validate(
      await readJson(request)
    )
    const host = readHost(request.header('host'))
    const origin = host.name === 'study' ? host : undefined
    if (!ticket) await countGuest(request.ip())

    const { session, token, resumed } = await (ticket
      ? startWithTicket(ticket, origin)
      : startAsGuest(
          study!,
          { language: languageIn(guest.language), parameters: guest.parameters },
          origin
        ))
    if (cookies) setPlayCookies(response, session, token)
    response.status(resumed ? 200 : 201)
    return { id: session.uuid, token, seed: session.seed }
  }

  async show({ studySession }: HttpContext): Promise<object> {
    const { sequence, expData, conditions, completed } = await logOf(studySession)
    return {
      acknowledged: studySession.acknowledged,
      sequence,
      exp_data: expData,
      conditions,
      completed,
    }
  }

  context({ studySession }: HttpContext): Promise<Briefing> {
    return briefingFor(studySession)
  }

  async assign({ request, studySession }: HttpContext): Promise<object> {
    const { band = '', ...deal } = await dealValidator.validate(await readJson(request))
    return { choice: await assign(studySession, { ...deal, band }) }
  }

  async events({ studySession }: HttpContext): Promise<object> {
    const stored = await eventsOf(studySession)
    return { events: stored.map(({ event }) => event).filter(({ seq }) => seq < FIRST_OWN_SEQ) }
  }

  async append(ctx: HttpContext): Promise<object> {
    const events = readEvents(await readJson(ctx.request))
    const acknowledged = ctx.saver ? await append(ctx.saver, events) : null
    if (acknowledged !== null) return { acknowledged }
    // The token is not the session's present one. This refuses it, unless it is an earlier one.
    await keepSuperseded(await sessionOfToken(ctx), events)
    throw wentElsewhere()
  }
}
