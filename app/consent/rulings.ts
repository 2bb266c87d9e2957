import db from '@adonisjs/lucid/services/db'
import { reconsider } from '#app/chains/sessions'
import { watchLimit } from '#app/eligibility/limit'
import { enqueue } from '#app/queue/enqueue'
import { logOf } from '#app/sessions/logs'
import ConsentRuling, { type Ruling } from '#models/consent_ruling'
import Session, { type Mode, type SessionQuery } from '#models/session'
import type Study from '#models/study'
import type User from '#models/user'
import { type JsonObject, isObject } from '#protocol/json'

/** Rulings are appended, and the newest counts. */
export function rule(
  session: Session,
  ruling: Ruling,
  comment: string,
  actor: User
): Promise<void> {
  return db.transaction(async (client) => {
    await Session.query({ client }).where('id', session.id).update({ ruling })
    await ConsentRuling.create(
      { sessionId: session.id, userId: actor.id, ruling, comment },
      { client }
    )
    await watchLimit(client, session.studyId)
    await reconsider(client, session.id, ruling === 'rejected')
    if (ruling !== 'accepted') await enqueue(client, 'purge_archives', {})
  })
}

/** The sessions with this ruling, oldest first. Only those with video have to wait for one. */
export function consentQueue(study: Study, mode: Mode, ruling: Ruling): SessionQuery {
  const query = Session.whole().where({ study_id: study.id, mode, ruling }).orderBy('id')
  return ruling === 'pending' ? query.where('has_video', true) : query
}

/** What a coder needs of a session's log to judge its consent. It holds no answer. */
export async function consentEvidence(
  session: Session
): Promise<{ sequence: string[]; global_events: JsonObject[]; forms: string[] }> {
  const { sequence, globalEvents, expData } = await logOf(session)
  const forms = Object.values(expData)
    .filter(isObject)
    .filter(
      ({ frameType, chs_type: type }) =>
        frameType === 'CONSENT' || type === 'consent' || type === 'assent'
    )
    .flatMap(({ consentFormText, assentFormText }) => [consentFormText, assentFormText])
    .filter((text) => typeof text === 'string')
  return { sequence, global_events: globalEvents, forms: [...new Set(forms)] }
}
