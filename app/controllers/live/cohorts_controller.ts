import type { HttpContext } from '@adonisjs/core/http'
import db from '@adonisjs/lucid/services/db'
import { invalid } from '#app/exceptions/refusal'
import { changeCohort, cohortPermission, createCohort } from '#app/live/cohorts'
import { roomUrl } from '#app/live/rooms'
import { hasServer } from '#app/live/seats'
import { previewSideBySide } from '#app/live/side_by_side'
import { dataPermission } from '#app/permissions/data_modes'
import { whereAllowed } from '#app/permissions/permits'
import { liveServerOf } from '#app/server_scripts/script_thread'
import { pageOf } from '#app/site/lists'
import { cohortShape, seatedShape, studyToRun } from '#controllers/live/shapes'
import { done, studyPath } from '#controllers/pages/forms'
import Cohort from '#models/cohort'
import Room from '#models/room'
import { MODES } from '#models/session'
import Study from '#models/study'
import {
  MOST_PANES,
  cohortValidator,
  newCohortValidator,
  objectIn,
  sideBySideValidator,
} from '#validators/live'

export const cohortPath = ({ name }: Cohort): string => `/exp/cohorts/${name}/`

/** For the pages and the API, where a cohort goes by uproot's word, "session". */
export default class CohortsController {
  /** The study's Live tab. */
  async page({ view, request, study, held }: HttpContext): Promise<string> {
    const readable = MODES.filter((mode) => held.has(dataPermission('read', mode)))
    const listed = MODES.filter(
      (mode) => readable.includes(mode) || held.has(cohortPermission('run', mode))
    )
    const cohorts = Cohort.query()
      .where('study_id', study.id)
      .whereIn('mode', listed)
      .orderBy('id', 'desc')
    const rooms = held.has('change_status')
      ? await Room.query().where('study_id', study.id).preload('cohort').orderBy('name')
      : []
    const previewed = study.previewRevisionId && (await liveServerOf(study.previewRevisionId))
    return view.render('live/index', {
      ...{ rooms, readable, roomUrl, cohorts: await pageOf(cohorts, request, 20) },
      ...{
        live: hasServer(study.revision),
        groupSize: previewed && previewed.groupSize,
        MOST_PANES,
      },
    })
  }

  async index({ request, user }: HttpContext): Promise<object> {
    const query = Cohort.query().orderBy('id', 'desc')
    query.where((any) => {
      for (const mode of MODES) {
        const studies = whereAllowed(
          Study.query().select('studies.id'),
          user,
          dataPermission('read', mode)
        )
        any.orWhere((one) => one.where({ mode }).whereIn('study_id', studies))
      }
    })
    const { data, next } = await pageOf(query, request)
    const studies = await Study.findMany(data.map(({ studyId }) => studyId))
    return {
      data: data.map((one) =>
        cohortShape(
          one,
          studies.find(({ id }) => id === one.studyId)!
        )
      ),
      next,
    }
  }

  async store(ctx: HttpContext): Promise<void> {
    const given = await ctx.request.validateUsing(newCohortValidator)
    const study = await studyToRun(given.config, ctx.user)
    const order = {
      ...{ seats: given.n_players, name: given.sname || undefined, names: given.unames },
      settings: objectIn(given.settings, 'settings'),
    }
    const cohort = await db.transaction((trx) => createCohort(study, order, trx))
    if (ctx.session)
      done(
        ctx,
        studyPath(study, 'live/'),
        `The cohort ${cohort.name} is ready. Its monitor has the links.`
      )
    else ctx.response.created(await seatedShape(cohort, study, ctx.user))
  }

  show({ cohort, study, user }: HttpContext): Promise<object> {
    return seatedShape(cohort, study, user)
  }

  async update(ctx: HttpContext): Promise<object | void> {
    const { request, cohort, study, user } = ctx
    const { description, settings } = await request.validateUsing(cohortValidator)
    if (description === undefined && settings === undefined)
      throw invalid('Send a description, or settings.')
    await changeCohort(cohort, { description, settings: objectIn(settings, 'settings') }, user)
    return ctx.session ? done(ctx, cohortPath(cohort), 'Saved.') : cohortShape(cohort, study)
  }

  async sideBySide({ request, response, session, study, user }: HttpContext): Promise<void> {
    const url = await previewSideBySide(
      study,
      await request.validateUsing(sideBySideValidator),
      user
    )
    if (session) response.redirect(url)
    else response.created({ url, sname: new URL(url).pathname.split('/')[2] })
  }
}
