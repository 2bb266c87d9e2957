import type { HttpContext } from '@adonisjs/core/http'
import { consentQueue } from '#app/consent/rulings'
import { labsOpenTo } from '#app/permissions/permits'
import { commentsOn } from '#app/review/comments'
import { countOf, pageOf } from '#app/site/lists'
import { examples } from '#app/studies/examples'
import { foldEdits } from '#app/studies/history'
import { readableStudies, studyFilter } from '#app/studies/queries'
import { checkRevision } from '#app/studies/protocol'
import { cloneStudy, createStudy, updateStudy } from '#app/studies/save'
import { stepsOf } from '#app/workflow/steps'
import { letPreviewIn } from '#controllers/authoring/dry_runs_controller'
import { withFiles } from '#controllers/authoring/files_controller'
import { done, saved, studyPath } from '#controllers/pages/forms'
import Build from '#models/build'
import Check from '#models/check'
import StudyLog from '#models/study_log'
import { studyInput } from '#validators/study'

export default class StudiesController {
  async index({ request, view, user }: HttpContext): Promise<string> {
    return view.render('studies/index', {
      page: await pageOf(readableStudies(user, studyFilter(request)), request),
    })
  }

  async create({ view, user }: HttpContext): Promise<string> {
    return view.render('studies/create', {
      labs: await labsOpenTo(user),
      examples: await examples(),
    })
  }

  /** Fields left empty give way to the upload's `study.json`, or to the defaults. */
  async store(ctx: HttpContext): Promise<void> {
    const filled = Object.entries(ctx.request.body()).filter(([, value]) => String(value).trim())
    const study = await createStudy(studyInput(ctx.request, Object.fromEntries(filled)), ctx.user)
    done(
      ctx,
      studyPath(study),
      'The study is created. Preview it, and fill in its details before you submit it.'
    )
  }

  async show({ request, view, study, user, held }: HttpContext): Promise<string> {
    const log = () =>
      StudyLog.query().where('study_id', study.id).preload('user').orderBy('id', 'desc')
    const history = await pageOf(log(), request, 100)
    return view.render('studies/show', {
      steps: stepsOf(study, user, held),
      findings: await checkRevision(study.revision),
      history: { ...history, data: foldEdits(history.data) },
      checks: await Check.findBy({ revisionId: study.revisionId }),
      openComments: await countOf(commentsOn(study).whereNull('resolved_at')),
      rejection:
        [study.state, study.amendmentState].includes('rejected') &&
        (await log().whereIn('action', ['rejected', 'amendment_rejected']).first()),
      running:
        study.building &&
        (await Build.query().where('study_id', study.id).whereNull('finished_at').first()),
      waiting: held.has('code_consent') ? await countOf(consentQueue(study, 'live', 'pending')) : 0,
      labs: await labsOpenTo(user),
    })
  }

  async edit({ view, user, held }: HttpContext): Promise<string> {
    return view.render('studies/edit', {
      labs: held.has('change_lab') ? await labsOpenTo(user) : [],
    })
  }

  async update(ctx: HttpContext): Promise<void> {
    const body = ctx.request.body()
    // A browser sends nothing for a box that is not ticked.
    const fields = {
      ...body,
      public: Boolean(body.public),
      scheduled: Boolean(body.scheduled),
      shared_preview: Boolean(body.shared_preview),
      image: body.remove_image ? null : undefined,
    }
    const study = await updateStudy(ctx.study, studyInput(ctx.request, fields), ctx.user)
    done(ctx, studyPath(study), saved(ctx.study, study))
  }

  async design(ctx: HttpContext): Promise<string> {
    const { view, study } = ctx
    const open = await commentsOn(study)
      .whereNull('resolved_at')
      .whereIn('about', ['frame', 'file'])
    letPreviewIn(ctx)
    return view.render('studies/design', {
      saved: await withFiles(study),
      comments: open.map(({ about, name, text, user }) => ({ about, name, text, by: user.name })),
    })
  }

  async updateDesign(ctx: HttpContext): Promise<void> {
    const { protocol, base_revision: base } = ctx.request.body()
    const fields = {
      protocol: String(protocol ?? '').trim() ? protocol : undefined,
      base_revision: base,
    }
    const study = await updateStudy(ctx.study, studyInput(ctx.request, fields), ctx.user)
    done(ctx, studyPath(study, 'design/'), saved(ctx.study, study))
  }

  async clone(ctx: HttpContext): Promise<void> {
    const study = await cloneStudy(ctx.study, ctx.request.input('lab'), ctx.user)
    done(ctx, studyPath(study), 'This is the copy. It is a draft, and you are its admin.')
  }
}
