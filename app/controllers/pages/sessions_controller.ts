import type { HttpContext } from '@adonisjs/core/http'
import { consentQueue } from '#app/consent/rulings'
import { recordingsFor, visibleSessions } from '#app/consent/visibility'
import { flatten } from '#app/exports/csv'
import { frameRows } from '#app/exports/frames'
import { ABOUT, EXPORTS } from '#app/exports/index'
import { OPTIONAL_COLUMNS } from '#app/exports/selection'
import { logOf } from '#app/sessions/logs'
import { deletePreviews } from '#app/sessions/previews'
import { countOf, pageOf, queryText, search } from '#app/site/lists'
import { selectionOf } from '#controllers/downloads_controller'
import { done, studyPath } from '#controllers/pages/forms'
import { queryChoice } from '#validators/session'

export default class SessionsController {
  async index({ request, view, study, mode }: HttpContext): Promise<string> {
    const sessions = search(
      visibleSessions(study, mode),
      ['uuid'],
      queryText(request, 'q')
    ).orderBy('id', 'desc')
    const progress = queryText(request, 'progress')
    if (progress) sessions.where('completed', progress === 'completed')
    const status = queryText(request, 'status')
    if (status)
      sessions.where((any) =>
        status === 'starred'
          ? any.where('starred', true)
          : any.where('payment_status', status).orWhere('session_status', status)
      )
    return view.render('sessions/index', {
      page: await pageOf(sessions, request),
      total: await countOf(visibleSessions(study, mode)),
      waiting: await countOf(consentQueue(study, mode, 'pending')),
    })
  }

  async show({ view, user, study, studySession }: HttpContext): Promise<string> {
    await studySession.load('feedback', (feedback) => feedback.preload('user').orderBy('id'))
    const log = await logOf(studySession)
    const rows = Map.groupBy(frameRows(log), ([frame]) => frame)
    return view.render('sessions/show', {
      studySession,
      exit: log.exitSurvey,
      conditions: Object.entries(log.conditions).flatMap(([key, value]) => flatten(value, key)),
      frames: [...new Set([...log.sequence, ...rows.keys()])].map((id) => ({
        id,
        rows: rows.get(id) ?? [],
      })),
      recordings: await recordingsFor(user, study, studySession),
    })
  }

  async downloads(ctx: HttpContext): Promise<string> {
    const selection = selectionOf(ctx)
    const total = await countOf(selection.query())
    return ctx.view.render('sessions/downloads', {
      groups: Object.entries(ABOUT).map(([title, about]) => ({
        title,
        about,
        names: [...EXPORTS].filter(([, file]) => file.title === title).map(([name]) => name),
      })),
      columns: OPTIONAL_COLUMNS,
      only: selection.only,
      total,
    })
  }

  async destroyPreviews(ctx: HttpContext): Promise<void> {
    const mode = queryChoice(ctx.request, 'mode', ['preview', 'simulated'])
    const count = await deletePreviews(ctx.study, mode, ctx.user)
    done(
      ctx,
      studyPath(ctx.study, `responses/?mode=${mode}`),
      `Deleted ${count} ${mode} ${count === 1 ? 'session' : 'sessions'}.`
    )
  }
}
