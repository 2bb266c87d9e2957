import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { found, invalid } from '#app/exceptions/refusal'
import { permissionsOf } from '#app/permissions/permits'
import { byUuid } from '#app/site/lists'
import { FIELD_LABELS } from '#app/studies/history'
import { protocolValue } from '#app/studies/protocol'
import Comment, { COMMENT_TARGETS } from '#models/comment'
import type Revision from '#models/revision'
import type Study from '#models/study'
import type User from '#models/user'
import { authorize } from '#policies/permission_policy'
import { isObject } from '#protocol/json'
import { didYouMean } from '#protocol/suggest'

export type Remark = { text: string } & Partial<Record<(typeof COMMENT_TARGETS)[number], string>>

export function commentsOn({ id }: Study): ModelQueryBuilderContract<typeof Comment> {
  return Comment.query()
    .where('study_id', id)
    .preload('user')
    .preload('resolver')
    .preload('revision', (revision) => revision.select('id', 'hash'))
    .orderBy('id')
}

/** What a comment can be about. A frame or file that the amendment removes is among them. */
export async function targetsOf(
  ...revisions: (Revision | null)[]
): Promise<Record<(typeof COMMENT_TARGETS)[number], string[]>> {
  const present = revisions.filter((revision) => revision !== null)
  const frames = (await Promise.all(present.map(protocolValue))).flatMap((protocol) =>
    isObject(protocol) && isObject(protocol.frames) ? Object.keys(protocol.frames) : []
  )
  return {
    field: Object.keys(FIELD_LABELS),
    frame: [...new Set(frames)],
    file: [...new Set(present.flatMap(({ files }) => Object.keys(files)))],
  }
}

export async function addComment(
  study: Study,
  remark: Remark,
  actor: User,
  base: Revision | null
): Promise<Comment> {
  const [about, other] = COMMENT_TARGETS.filter((target) => remark[target])
  if (other) throw invalid('A comment is about one field, frame or file.', other)
  const name = about ? remark[about]! : ''
  const names = about && (await targetsOf(study.revision, base))[about]
  if (names && !names.includes(name))
    throw invalid(`The study has no ${about} "${name}".${didYouMean(name, names)}`, about)
  const { id } = await Comment.create({
    ...{ studyId: study.id, revisionId: study.revisionId, userId: actor.id },
    ...{ about: about ?? 'study', name, text: remark.text },
  })
  return commentsOn(study).where({ id }).firstOrFail()
}

/** For its author, and for whoever can edit or review the study. */
export async function resolveComment(
  study: Study,
  uuid: string,
  resolved: boolean,
  actor: User
): Promise<Comment> {
  const comment = found(await commentsOn(study).where(byUuid(uuid)).first())
  const held = await permissionsOf(actor, study)
  if (comment.userId !== actor.id && !held.has('review_study'))
    await authorize(actor, 'edit_study', study)
  if (resolved === Boolean(comment.resolvedAt)) return comment
  await comment
    .merge({
      resolverId: resolved ? actor.id : null,
      resolvedAt: resolved ? new Date().toISOString() : null,
    })
    .save()
  return commentsOn(study).where('id', comment.id).firstOrFail()
}
