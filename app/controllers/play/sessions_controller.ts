import type { HttpContext } from '@adonisjs/core/http'
import { append } from '#app/sessions/append'
import { assign, dealValidator } from '#app/sessions/assignments'
import { briefingFor } from '#app/sessions/context'
import { eventsOf, logOf } from '#app/sessions/logs'
import { readEvents } from '#app/sessions/read_events'
import { startAsGuest, startWithTicket } from '#app/sessions/start'
import { readHost } from '#app/site/addresses'
import { Throttle } from '#app/site/throttle'
import { readJson } from '#controllers/play/body'
import { describeLimit } from '#protocol/limits'
import type { Admission, Briefing } from '#protocol/play_api'
import { settings } from '#start/settings'
import { startValidator } from '#validators/session'

const newGuests = new Throttle(
  'sessions',
  { requests: settings.limits.sessionsPerMinute, duration: '1 minute' },
  `The limit of new sessions from one address in a minute is ${describeLimit(settings.limits, 'sessionsPerMinute')}.`
)

export default class PlaySessionsController {
  async store({ request, response }: HttpContext): Promise<Admission> {
    const { ticket, study } = await startValidator.validate(await readJson(request))
    const host = readHost(request.header('host'))
    const origin = host.name === 'study' ? host : undefined
    if (!ticket) await newGuests.count(request.ip())

    const { session, token } = await (ticket
      ? startWithTicket(ticket, origin)
      : startAsGuest(study!, origin))
    response.status(201)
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
    return { events: stored.map(({ event }) => event) }
  }

  async append({ request, studySession }: HttpContext): Promise<object> {
    return { acknowledged: await append(studySession.id, readEvents(await readJson(request))) }
  }
}
