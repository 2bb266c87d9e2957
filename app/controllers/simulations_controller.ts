import type { HttpContext } from '@adonisjs/core/http'
import { conflict, found, invalid, notFound } from '#app/exceptions/refusal'
import { previewTicket } from '#app/sessions/previews'
import { failSimulation, requestSimulation } from '#app/simulations/job'
import { reportHtml } from '#app/simulations/report_page'
import { countOf } from '#app/site/lists'
import { attachment } from '#app/storage/send_ranges'
import { inspectRevision } from '#app/studies/protocol'
import { SIMULATION_FILES } from '#app/study_files/own_code'
import { done, studyPath } from '#controllers/pages/forms'
import Revision from '#models/revision'
import Session from '#models/session'
import Simulation from '#models/simulation'
import Study from '#models/study'
import User from '#models/user'
import { authorize } from '#policies/permission_policy'
import { describeProblem } from '#protocol/problems'
import { MOST_PARTICIPANTS, simulationValidator } from '#validators/simulation'

export default class SimulationsController {
  async page({ view, study }: HttpContext): Promise<string> {
    return view.render('simulations/show', {
      simulation: await Simulation.findBy({ studyId: study.id }),
      sessions: await countOf(Session.query().where({ study_id: study.id, mode: 'simulated' })),
      script: SIMULATION_FILES.find((name) => name in study.revision.files),
      most: MOST_PARTICIPANTS,
    })
  }

  async show({ study }: HttpContext): Promise<object> {
    return shapeOf(found(await Simulation.findBy({ studyId: study.id })))
  }

  async store(ctx: HttpContext): Promise<void> {
    const simulation = await requestSimulation(
      ctx.study,
      await ctx.request.validateUsing(simulationValidator),
      ctx.user
    )
    if (ctx.session) done(ctx, studyPath(ctx.study, 'simulation/'))
    else ctx.response.accepted(shapeOf(simulation))
  }

  async stop(ctx: HttpContext): Promise<void> {
    const simulation = await Simulation.findBy({ studyId: ctx.study.id })
    if (!simulation?.underWay) throw conflict('No simulation of this study is under way.')
    await failSimulation(simulation.uuid, `It was stopped by ${ctx.user.name}.`)
    if (ctx.session) done(ctx, studyPath(ctx.study, 'simulation/'))
    else ctx.response.ok(shapeOf(await simulation.refresh()))
  }

  async report({ study, response }: HttpContext): Promise<void> {
    const { report } = found(await Simulation.findBy({ studyId: study.id }))
    if (!report) throw notFound()
    response
      .header('content-type', 'text/html; charset=utf-8')
      .header('content-disposition', attachment('report.html'))
    response.send(await reportHtml(study.name, report))
  }

  async startHybrid({ study, user, response }: HttpContext): Promise<void> {
    const { url } = await previewTicket(study, { mode: 'preview' }, user)
    response.redirect(url.replace('#', '?hybridSimulation=true#'))
  }

  /** For a hybrid preview. A participant's browser never gets the script. */
  async script({ studySession }: HttpContext): Promise<object> {
    if (studySession.mode !== 'preview') throw notFound()
    // A shared preview is open to researchers who may not read the study's files.
    const study = await Study.whole().where('id', studySession.studyId).firstOrFail()
    await authorize(await User.findOrFail(studySession.userId), 'read_study', study)
    const { simulation } = await inspectRevision(await Revision.findOrFail(studySession.revisionId))
    if (simulation?.faults.length) throw invalid(describeProblem(simulation.faults[0]))
    return { script: simulation?.script }
  }
}

function shapeOf({
  uuid,
  status,
  participants,
  done: through,
  exception,
  report,
  createdAt,
}: Simulation): object {
  const snakeCase = (_: string, value: unknown): unknown =>
    value && typeof value === 'object' && !Array.isArray(value)
      ? Object.fromEntries(
          Object.entries(value).map(([key, item]) => [
            key.replace(/[A-Z]/g, '_$&').toLowerCase(),
            item,
          ])
        )
      : value
  return {
    id: uuid,
    status,
    participants,
    done: through,
    exception,
    created_at: createdAt,
    report: JSON.parse(JSON.stringify(report || null, snakeCase)),
  }
}
