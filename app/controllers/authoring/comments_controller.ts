import type { HttpContext } from '@adonisjs/core/http'
import { addComment, commentsOn, resolveComment } from '#app/review/comments'
import { pageOf } from '#app/site/lists'
import { reviewBase } from '#app/studies/review'
import { type List, PAGE_SIZE, listOf } from '#controllers/api/shapes'
import { done, studyPath } from '#controllers/pages/forms'
import type Comment from '#models/comment'
import { commentValidator, resolutionValidator } from '#validators/authoring'

export default class CommentsController {
  async index({ request, study }: HttpContext): Promise<List> {
    return listOf(await pageOf(commentsOn(study), request, PAGE_SIZE), commentShape)
  }

  async store(ctx: HttpContext): Promise<void> {
    const { request, study, user } = ctx
    // The form has one list, of values such as "frame:consent".
    const [, about, name] = /^(field|frame|file):(.*)$/s.exec(request.input('about')) ?? []
    const remark = await commentValidator.validate({ ...request.body(), [about]: name })
    const comment = await addComment(study, remark, user, await reviewBase(study))
    if (ctx.session) done(ctx, studyPath(study, 'review/#comments'))
    else ctx.response.created(commentShape(comment))
  }

  async update(ctx: HttpContext): Promise<void> {
    const { resolved } = await ctx.request.validateUsing(resolutionValidator)
    const comment = await resolveComment(ctx.study, ctx.params.comment, resolved, ctx.user)
    if (ctx.session) done(ctx, studyPath(ctx.study, 'review/#comments'))
    else ctx.response.ok(commentShape(comment))
  }
}

export function commentShape(comment: Comment): object {
  const { about, name } = comment
  return {
    id: comment.uuid,
    text: comment.text,
    ...{ field: null, frame: null, file: null, ...(about !== 'study' && { [about]: name }) },
    revision: comment.revision.hash,
    user: comment.user.email,
    resolved: Boolean(comment.resolvedAt),
    resolved_by: comment.resolver?.email ?? null,
    resolved_at: comment.resolvedAt,
    created_at: comment.createdAt,
  }
}
