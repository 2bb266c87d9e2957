import { Readable } from 'node:stream'
import type { HttpContext } from '@adonisjs/core/http'
import { bundleOf } from '#app/proof/bundle'
import { diffBetween } from '#app/review/diff'
import { queryText } from '#app/site/lists'
import { attachment } from '#app/storage/send_ranges'
import { revisionsPage } from '#app/studies/revision_list'
import { findRevision, reviewBase } from '#app/studies/review'
import { restoreRevision } from '#app/studies/save'
import { approvedHashes, rollBack } from '#app/workflow/without_review'
import { conflict } from '#app/exceptions/refusal'
import { type List, listOf, studyShape } from '#controllers/api/shapes'
import { letPreviewIn } from '#controllers/authoring/dry_runs_controller'
import { done, saved, studyPath } from '#controllers/pages/forms'
import Revision from '#models/revision'
import { restorationValidator, rollbackValidator } from '#validators/authoring'

export default class RevisionsController {
  async index({ request, study }: HttpContext): Promise<List> {
    return listOf(await revisionsPage(study, request), ({ revision, approved, made }) => ({
      revision: revision.hash,
      approved,
      user: made?.user?.email ?? null,
      created_at: revision.createdAt,
    }))
  }

  async list({ request, view, study }: HttpContext): Promise<string> {
    return view.render('studies/revisions', { page: await revisionsPage(study, request) })
  }

  async show({ study, params }: HttpContext): Promise<object> {
    const { hash, details, files, player, createdAt } = await findRevision(study, params.revision)
    const approved = (await approvedHashes(study)).has(hash)
    return { revision: hash, approved, details, files, player, created_at: createdAt }
  }

  async page(ctx: HttpContext): Promise<string> {
    const { study, params, request, view } = ctx
    const revision = await findRevision(study, params.revision)
    const named = queryText(request, 'base')
    const base = named
      ? await findRevision(study, named)
      : await Revision.query()
          .where('study_id', study.id)
          .where('id', '<', revision.id)
          .orderBy('id', 'desc')
          .first()
    letPreviewIn(ctx)
    return view.render('studies/revision', {
      ...{ revision, base, diff: base && (await diffBetween(base, revision)) },
      approved: (await approvedHashes(study)).has(revision.hash),
    })
  }

  async diff({ study, params, request }: HttpContext): Promise<object> {
    const revision = await findRevision(study, params.revision)
    const named = queryText(request, 'base')
    const base = await (named ? findRevision(study, named) : reviewBase(study))
    if (!base) throw conflict('No reviewer has ruled on the study yet. Name a base.', 'base')
    return diffBetween(base, revision)
  }

  async restore(ctx: HttpContext): Promise<void> {
    const { base_revision: base } = await ctx.request.validateUsing(restorationValidator)
    const revision = await findRevision(ctx.study, ctx.params.revision)
    const study = await restoreRevision(ctx.study, revision, ctx.user, base)
    if (ctx.session) done(ctx, studyPath(study, 'revisions/'), saved(ctx.study, study))
    else ctx.response.ok(studyShape(study))
  }

  async rollBack(ctx: HttpContext): Promise<void> {
    const { revision } = await ctx.request.validateUsing(rollbackValidator)
    await rollBack(ctx.study, await findRevision(ctx.study, revision), ctx.user)
    if (ctx.session) done(ctx, studyPath(ctx.study), 'The study has gone back to that revision.')
    else ctx.response.ok(studyShape(await ctx.study.fresh()))
  }

  async bundle({ study, params, mode, user, response }: HttpContext): Promise<void> {
    const revision = await findRevision(study, params.revision)
    const stem = revision.name.replace(/[^\p{L}\p{N}]/gu, '-').slice(0, 80)
    response.header('content-type', 'application/zip')
    response.header(
      'content-disposition',
      attachment(`${stem}_${revision.hash.slice(0, 7)}_bundle.zip`)
    )
    response.stream(Readable.from(bundleOf(study, revision, mode, user), { objectMode: false }))
  }
}
