import type { HttpRequest } from '@adonisjs/core/http'
import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { whereAllowed } from '#app/permissions/permits'
import { byId, queryText, search } from '#app/site/lists'
import Build from '#models/build'
import Lab from '#models/lab'
import Study, { type StudyQuery } from '#models/study'
import type User from '#models/user'

export interface StudyFilter {
  text: string
  state: string
  lab: string
}

export function studyFilter(request: HttpRequest): StudyFilter {
  return {
    text: queryText(request, 'q'),
    state: queryText(request, 'state'),
    lab: queryText(request, 'lab'),
  }
}

/** The studies that a researcher may see. Archived ones show only when asked for. */
export function readableStudies(user: User, { text, state, lab }: StudyFilter): StudyQuery {
  const query = whereAllowed(Study.whole(), user, 'read_study')
    .join('revisions', 'revisions.id', 'studies.revision_id')
    .join('labs', 'labs.id', 'studies.lab_id')
    .orderBy('studies.updated_at', 'desc')
    .orderBy('studies.id', 'desc')
  if (!state) query.whereNot('studies.state', 'archived')
  else if (state !== 'all') query.where('studies.state', state)
  if (lab) query.whereIn('studies.lab_id', Lab.query().select('id').where(byId(lab)))
  return search(
    query,
    ['revisions.name', 'studies.preview_summary', 'studies.uuid', 'labs.name'],
    text
  )
}

/** Studies and amendments that wait for a reviewer, the longest wait first. */
export function reviewQueue(): StudyQuery {
  return Study.whole()
    .where((any) => any.where('state', 'submitted').orWhere('amendment_state', 'submitted'))
    .orderBy('submitted_at')
    .orderBy('id')
}

export function buildsOf(study: Study): ModelQueryBuilderContract<typeof Build> {
  return Build.query().where('study_id', study.id).preload('revision').orderBy('id', 'desc')
}
