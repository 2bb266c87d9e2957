import type { HttpRequest } from '@adonisjs/core/http'
import { type Page, pageOf, queryText } from '#app/site/lists'
import { approvedHashes } from '#app/workflow/without_review'
import Revision from '#models/revision'
import type Study from '#models/study'
import StudyLog from '#models/study_log'

/** A study's revisions, newest first. `?approved=true` keeps those whose approval stands. */
export async function revisionsPage(
  study: Study,
  request: HttpRequest
): Promise<Page<{ revision: Revision; approved: boolean; made?: StudyLog }>> {
  const approved = await approvedHashes(study)
  const query = Revision.query()
    .select('id', 'hash', 'created_at')
    .where('study_id', study.id)
    .orderBy('id', 'desc')
  if (queryText(request, 'approved') === 'true') query.whereIn('hash', [...approved])
  const page = await pageOf(query, request)
  const made = await editsOf(study, page.data)
  const data = page.data.map((revision) => ({
    revision,
    approved: approved.has(revision.hash),
    made: made.find(({ extra }) => extra.revision === revision.hash),
  }))
  return { ...page, data }
}

/** The rows of the log that name these revisions as saved, oldest first. */
async function editsOf({ id }: Study, revisions: Revision[]): Promise<StudyLog[]> {
  if (!revisions.length) return []
  return StudyLog.query()
    .where('study_id', id)
    .whereIn('action', ['created', 'edited'])
    .where((any) => {
      for (const { hash } of revisions) any.orWhere('extra', 'like', `%"revision":"${hash}"%`)
    })
    .preload('user')
    .orderBy('id')
}
