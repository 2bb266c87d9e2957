import type { HttpContext, HttpRequest } from '@adonisjs/core/http'
import { found, invalid, notFound } from '#app/exceptions/refusal'
import { byName } from '#app/live/cohorts'
import { isAccepting, join, judgeLabel } from '#app/live/joining'
import { countGuest, enter } from '#app/sessions/start'
import { playerUrl, portalUrl } from '#app/site/addresses'
import { siteDay } from '#app/site/clock'
import { Throttle } from '#app/site/throttle'
import { readBytes } from '#controllers/play/body'
import Cohort from '#models/cohort'
import Revision from '#models/revision'
import Room from '#models/room'
import Seat from '#models/seat'
import Study from '#models/study'
import { daysBefore, typicalAge } from '#protocol/ages'
import { parameterOf } from '#protocol/entry'
import { isLabel } from '#protocol/live/rooms'
import { MOST_PANES } from '#validators/live'
import { entryValidator } from '#validators/session'

const wrongLabels = new Throttle(
  'labels',
  { requests: 200, duration: '1 minute' },
  'Too many wrong access codes have come from this address.'
)

/** The ways in that participants are given: rooms and personal links. */
export default class DoorsController {
  /** Takes no seat, so that a link's preview in a mail or chat cannot. */
  async room(ctx: HttpContext): Promise<string> {
    const { room, label, verdict, show } = await arrive(ctx, '')
    if (verdict !== 'fine') return show('welcome', verdict === 'wrong' ? 422 : 200, label)
    return show((await isAccepting(room)) ? 'joining' : 'waiting', 200, label)
  }

  async join(ctx: HttpContext): Promise<string | void> {
    const { request, response } = ctx
    await countGuest(request.ip())
    const { room, label, verdict, parameters, show } = await arrive(ctx, await postedLabel(request))
    if (verdict !== 'fine') return show('welcome', 422, label)
    const outcome = await join(room, label || null, parameters)
    if (outcome === 'full') return show('full', 423, label)
    if (outcome === 'closed') return show('waiting', 200, label)
    response.redirect().status(303).toPath(outcome.link)
  }

  /** Only the player's own request starts the session, or takes it up again. */
  async personal(ctx: HttpContext): Promise<string | void> {
    const { response, request, view, speaker } = ctx
    const { seat, cohort, study } = await seatAt(ctx)
    const { mode } = cohort
    if (seat.session?.completed || seat.session?.ruling === 'rejected')
      return view.render('live/door', { stage: 'finished', name: seat.session.revision.name })

    const pinned = seat.session?.revisionId ?? cohort.revisionId
    const { details } = (pinned && (await Revision.find(pinned))) || study.live || study.revision
    if (mode === 'live' && details.access !== 'guest')
      return response.redirect(portalUrl(request.url(true).replace(/^\/p\//, '/seat/')))
    await countGuest(request.ip())
    const imaginedBirthday =
      mode === 'live' ? undefined : daysBefore(siteDay(), typicalAge(details))
    const parameters = { ...(await queryOf(request)), ...seat.parameters }
    const entrant = {
      mode,
      seatId: seat.id,
      language: speaker.language,
      parameters,
      imaginedBirthday,
    }
    const next = new URL(await enter(study, entrant))
    // Studies' scripts read the query from the player's address.
    if (!details.external_url)
      next.search = String(new URLSearchParams(seat.session?.parameters ?? parameters))
    response.redirect(next.href)
  }

  /** On the portal. A study that needs an account is started from its page, where the seat is picked up. */
  async viaAccount(ctx: HttpContext): Promise<void> {
    const { seat, cohort, study } = await seatAt(ctx)
    if (cohort.mode !== 'live') throw notFound()
    ctx.session.put(`seat_${study.id}`, { seatId: seat.id })
    ctx.response.redirect(`/studies/${study.uuid}/`)
  }

  /** It is on the preview's origin, because a player can be framed by no other. */
  async sideBySide({ params, view, response }: HttpContext): Promise<string> {
    const cohort = found(await Cohort.findBy({ ...byName(params.cohort), mode: 'preview' }))
    const names = String(params.seats)
      .split('.')
      .slice(0, MOST_PANES)
      .map((one) => byName(one).name)
    const seats = await Seat.query()
      .where('cohort_id', cohort.id)
      .whereIn('name', names)
      .orderBy('number')
    if (!seats.length) throw notFound()
    const { uuid } = await Study.findOrFail(cohort.studyId)
    const { origin } = new URL(playerUrl(uuid, 'preview'))
    response.header(
      'content-security-policy',
      `default-src 'self' ${origin}; frame-ancestors 'none'`
    )
    return view.render('live/side_by_side', { cohort, seats })
  }
}

async function seatAt({
  params,
}: HttpContext): Promise<{ seat: Seat; cohort: Cohort; study: Study }> {
  const cohort = found(await Cohort.findBy(byName(params.cohort)))
  const seat = await Seat.query()
    .where({ cohort_id: cohort.id, ...byName(params.seat) })
    .preload('session', (session) => session.preload('revision'))
    .first()
  return {
    cohort,
    seat: found(seat),
    study: await Study.whole().where('id', cohort.studyId).firstOrFail(),
  }
}

async function queryOf(request: HttpRequest): Promise<Record<string, string>> {
  const { searchParams } = new URL(request.url(true), 'https://room')
  searchParams.delete('lang')
  return (await entryValidator.validate({ parameters: Object.fromEntries(searchParams) }))
    .parameters
}

/** What a visit to a room has in common, whether it looks or joins. */
async function arrive({ params, request, response, view }: HttpContext, posted: string) {
  const room = found(await Room.findBy(byName(params.room)))
  const { live, state } = await Study.whole().where('id', room.studyId).firstOrFail()
  const { label: inLink = '', ...parameters } = await queryOf(request)
  // The id that a recruitment site puts in the link brings its owner back to their seat.
  const id = parameterOf(parameters, live?.details.participant_id_parameter || '') ?? ''
  const label = (posted || inLink || (isLabel(id) && !room.labels?.length ? id : '')).trim()

  const guessable = Boolean(label && room.labels?.length)
  if (guessable) await wrongLabels.count(request.ip())
  const verdict = judgeLabel(room, label)
  if (guessable && verdict === 'fine') await wrongLabels.uncount(request.ip())

  const show = (stage: string, status: number, typed: string): Promise<string> => {
    response
      .status(status)
      .header('content-security-policy', "default-src 'self'; frame-ancestors 'none'")
    // Until a study is open, even its name is the lab's own business.
    const name = state === 'active' ? live?.name : undefined
    return view.render('live/door', { stage, name, room, label: typed, wrong: status === 422 })
  }
  return { room, label, verdict, parameters, show }
}

async function postedLabel(request: HttpRequest): Promise<string> {
  const bytes = await readBytes(request)
  if (!bytes.length) return ''
  const type = request.header('content-type') ?? ''
  const body = new Response(bytes, { headers: { 'content-type': type } })
  try {
    const label = type.includes('json')
      ? Object(await body.json()).label
      : (await body.formData()).get('label')
    return typeof label === 'string' ? label : ''
  } catch {
    throw invalid('Send a form, with the optional field "label".')
  }
}
