import type { HttpContext } from '@adonisjs/core/http'
import { invalid } from '#app/exceptions/refusal'
import { csvRows } from '#app/exports/csv'
import { cohortPermission, intervene } from '#app/live/cohorts'
import { statesOf } from '#app/live/exports/layouts'
import { KINDS, type Kind, ValueLog, type Write } from '#app/live/exports/value_log'
import { logOfCohort, whereabouts } from '#app/live/monitor'
import { STATUSES, describeEvent, span } from '#app/live/wording'
import { portalUrl } from '#app/site/addresses'
import { queryText } from '#app/site/lists'
import { attachment } from '#app/storage/send_ranges'
import { cohortPath } from '#controllers/live/cohorts_controller'
import { selectionOf } from '#controllers/downloads_controller'
import { done } from '#controllers/pages/forms'
import Room from '#models/room'
import Seat from '#models/seat'
import { plain } from '#protocol/server/values'
import { type INTERVENTIONS, readIntervention } from '#validators/live'

const LOG_PAGE = 200
const MOST_WRITES_SHOWN = 1000

export default class MonitorController {
  async page(ctx: HttpContext): Promise<string> {
    const { cohort } = ctx
    return ctx.view.render('live/monitor', {
      ...(await stateOf(ctx)),
      room: await Room.findBy({ cohortId: cohort.id }),
      settings: JSON.stringify(plain(cohort.settings), null, 2),
    })
  }

  /** The part of the page that keeps itself up to date. */
  async table(ctx: HttpContext): Promise<string> {
    return ctx.view.render('live/monitor_table', await stateOf(ctx))
  }

  async players(ctx: HttpContext): Promise<object> {
    const wanted = queryText(ctx.request, 'fields').split(',').filter(Boolean)
    const values = new Map<number, object>()
    const log = wanted.length ? await ValueLog.of(selectionOf(ctx), ctx.cohort) : null
    for await (const [owner, [state = {}]] of log ? statesOf(log, 'player') : []) {
      const own = wanted.map((name) => [name, Object.hasOwn(state, name) ? state[name] : null])
      values.set(owner.seat!.id, Object.fromEntries(own))
    }
    const all = await whereabouts(ctx.cohort)
    return { data: all.map((one) => ({ ...one, fields: values.get(one.id) })), next: null }
  }

  async online({ cohort }: HttpContext): Promise<object> {
    return { data: (await whereabouts(cohort)).filter(({ online }) => online), next: null }
  }

  async links({ cohort, response }: HttpContext): Promise<string> {
    response.header('content-type', 'text/csv; charset=utf-8')
    response.header('content-disposition', attachment(`${cohort.name}-links.csv`))
    const rows = (await whereabouts(cohort)).map(({ id, label, url }) => [id, label, url])
    return csvRows([['id', 'label', 'url'], ...rows])
  }

  async log({ request, study, cohort }: HttpContext): Promise<object> {
    const before = Number.parseInt(queryText(request, 'before').slice(0, 15)) || undefined
    const data = await logOfCohort(study, cohort, { before, limit: LOG_PAGE })
    const more = data.length === LOG_PAGE
    return { data, next: more ? portalUrl(`${request.url()}?before=${data.at(-1)!.id}`) : null }
  }

  /** Every write of one session, one group, or the cohort. */
  async history(ctx: HttpContext): Promise<object | string> {
    const { request, cohort, view } = ctx
    const [of, field] = [queryText(request, 'of') || 'cohort/0', queryText(request, 'field')]
    const kind = (Object.keys(KINDS) as Kind[]).find((one) => of.startsWith(`${KINDS[one]}/`))
    if (!kind)
      throw invalid('Name a session, group or chat by its number, as in of=session/3.', 'of')
    const log = await ValueLog.of(selectionOf(ctx), cohort)
    const [batch] = log.batches(kind, 1, of)
    let data: Omit<Write, 'owner'>[] = []
    for await (const some of batch?.writes() ?? []) {
      const wanted = some.filter((write) => !field || write.field === field)
      data = data.concat(wanted.map(({ owner, ...write }) => write)).slice(-MOST_WRITES_SHOWN)
    }
    if (!ctx.session) return { data, next: null }
    return view.render('live/history', {
      cohort,
      of,
      field,
      writes: data.reverse(),
      most: MOST_WRITES_SHOWN,
    })
  }

  async intervene(ctx: HttpContext): Promise<object | void> {
    const { request, route, study, cohort, user } = ctx
    const name = route!.pattern.split('/').at(-1) as keyof typeof INTERVENTIONS
    const { names, intervention } = await readIntervention(request, name)
    await intervene(study, cohort, names, intervention, user)
    return ctx.session ? done(ctx, cohortPath(cohort)) : { unames: names }
  }

  /** Runs `newCohort` again or, as `initialize`, whichever callbacks have not run yet. */
  async initialise(ctx: HttpContext): Promise<object | void> {
    const { study, cohort, user, route } = ctx
    const again = route!.pattern.endsWith('run_new_session')
    const seats = again ? [] : await Seat.query().where('cohort_id', cohort.id).orderBy('number')
    const names = seats.map(({ name }) => name)
    await intervene(study, cohort, names, { action: again ? 'new_cohort' : 'initialize' }, user)
    return ctx.session
      ? done(ctx, cohortPath(cohort), 'newCohort has run.')
      : { sname: cohort.name }
  }
}

async function stateOf({ study, cohort, held }: HttpContext): Promise<object> {
  return {
    ...{ cohort, STATUSES, describeEvent, span, now: Date.now() },
    seats: await whereabouts(cohort),
    events: await logOfCohort(study, cohort, { limit: 30, quiet: true }),
    runs: held.has(cohortPermission('run', cohort.mode)),
  }
}
