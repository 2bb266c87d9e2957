import type { HttpRequest } from '@adonisjs/core/http'
import type { LucidModel, ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { logAccess } from '#app/consent/accesses'
import { type Shapes, asResponses } from '#app/lookit_api/shapes'
import type { Viewer } from '#app/lookit_api/viewers'
import { byUuid, queryText } from '#app/site/lists'
import Demographic from '#models/demographic'
import Feedback from '#models/feedback'
import Lab from '#models/lab'
import Profile from '#models/profile'
import type { NamedRow } from '#models/row'
import Study from '#models/study'
import User from '#models/user'
import type { JsonObject } from '#protocol/json'

type Query = ModelQueryBuilderContract<LucidModel, NamedRow>

export interface Resource {
  rows(viewer: Viewer, request: HttpRequest, listed: boolean): Query
  shape: Exclude<keyof Shapes, 'standIn'>
  /** For personal data: the column of `sessions` that leads to a row, and the row's field that it holds. */
  through?: [column: string, field: string]
  onPlayHost?: boolean
}

const idsOf = (model: typeof User | typeof Profile | typeof Study, uuid: string) =>
  model.query().select('id').where(byUuid(uuid))

/** A family's own rows, those that a readable session leads to, or all for whoever may read every account. */
function personal(viewer: Viewer, query: Query, column: string, owner = 'user_id'): Query {
  query.whereIn(owner, User.query().select('id').where('is_active', true))
  if (viewer.onSite.has('read_all_user_data')) return query
  return query.where((any) =>
    any.where(owner, viewer.familyId).orWhereIn('id', viewer.sessions().select(column))
  )
}

function ofUser(query: Query, request: HttpRequest): Query {
  return request.param('user')
    ? query.whereIn('user_id', idsOf(User, request.param('user')))
    : query
}

export const RESOURCES: Record<string, Resource> = {
  labs: { shape: 'lab', rows: () => Lab.query().where('approved', true).orderBy('id') as Query },
  studies: {
    shape: 'study',
    onPlayHost: true,
    rows: (viewer, _, listed) =>
      viewer.studies(listed).orderBy('updated_at', 'desc').orderBy('id') as Query,
  },
  users: {
    shape: 'user',
    through: ['user_id', 'id'],
    rows: (viewer) => personal(viewer, User.query() as Query, 'user_id', 'id').orderBy('id'),
  },
  children: {
    shape: 'child',
    through: ['profile_id', 'id'],
    onPlayHost: true,
    rows(viewer, request) {
      const query = ofUser(
        personal(viewer, Profile.query().preload('user') as Query, 'profile_id'),
        request
      )
      const ordering = queryText(request, 'ordering')
      if (/^-?birthday$/.test(ordering))
        query.orderBy('birthday', ordering.startsWith('-') ? 'desc' : 'asc')
      return query.orderBy('id')
    },
  },
  demographics: {
    shape: 'demographic',
    through: ['demographic_id', 'id'],
    rows: (viewer, request) =>
      ofUser(personal(viewer, Demographic.query() as Query, 'demographic_id'), request).orderBy(
        'id',
        'desc'
      ),
  },
  responses: {
    shape: 'response',
    through: ['id', 'id'],
    onPlayHost: true,
    rows(viewer, request) {
      const query = asResponses(viewer.sessions())
      const [study, child] = [
        request.param('study') ?? queryText(request, 'study'),
        queryText(request, 'child'),
      ]
      if (study) query.whereIn('study_id', idsOf(Study, study))
      if (child)
        query.where((any) =>
          any.whereIn('profile_id', idsOf(Profile, child)).orWhere(byUuid(child))
        )
      return query as Query
    },
  },
  feedback: {
    shape: 'feedback',
    through: ['id', 'sessionId'],
    rows: (viewer) =>
      Feedback.query()
        .whereIn('session_id', viewer.sessions().select('id'))
        .preload('user')
        .orderBy('id', 'desc') as Query,
  },
}

/** Logs a researcher's reading of other families' rows, with each study that gave them the right to. */
export async function logReading(
  viewer: Viewer,
  { through }: Resource,
  rows: NamedRow[],
  url: string
): Promise<void> {
  const { user, onSite } = viewer
  if (!through || !user?.isResearcher || !rows.length) return
  const keys = rows.map((row) => (row as unknown as JsonObject)[through[1]] as number)
  const others = viewer
    .sessions()
    .whereIn(through[0], keys)
    .where((any) => any.whereNull('user_id').orWhereNot('user_id', user.id))
  const studies = await others.distinct('study_id').pojo<{ study_id: number }>()
  for (const { study_id: id } of studies) await logAccess(user, url, id)
  if (!studies.length && onSite.has('read_all_user_data')) await logAccess(user, url, null)
}
