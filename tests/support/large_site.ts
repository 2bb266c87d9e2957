import { randomUUID } from 'node:crypto'
import db from '@adonisjs/lucid/services/db'
import { siteDay } from '#app/site/clock'
import { daysBefore } from '#protocol/ages'
import { family, visitorOf } from '#tests/support/people'
import { studyIn } from '#tests/support/studies'

/** Copies of a real row, with ids of their own. */
async function copies(table, where, count, change) {
  const { id, ...row } = await db.from(table).where(where).firstOrFail()
  const ids = []
  await db.transaction(async (trx) => {
    for (let start = 0; start < count; start += 400) {
      const rows = Array.from({ length: Math.min(400, count - start) }, (_, index) => ({
        ...{ ...row, ...('uuid' in row && { uuid: randomUUID() }) },
        ...change(start + index, row),
      }))
      ids.push(...(await trx.knexClient(table).insert(rows).returning('id')).map((one) => one.id))
    }
  })
  return ids
}

/** One real study, family and session, which `grow` multiplies. Every study is active and public. */
export async function growingSite() {
  const study = await studyIn('active', { public: true })
  const { parent, child, session } = await visitorOf(study)
  await session.record('consent', 'a clip', true)
  await session.emit(
    { type: 'frame', frame: 'a', data: {} },
    { type: 'consent' },
    { type: 'complete' }
  )
  const [team, home] = await Promise.all([study.owner.web(), parent.web()])
  const { id: studyId, revision_id: revisionId } = await db
    .from('studies')
    .where('uuid', study.id)
    .firstOrFail()
  const { id: sessionId } = await db.from('sessions').where('uuid', session.id).firstOrFail()
  const model = (await family()).user

  async function grow({ studies, families, sessions, ownSessions = 0 }) {
    const studyIds = await copies('studies', { id: studyId }, studies, () => ({}))
    await copies('revisions', { id: revisionId }, studies, (index, row) => {
      const years = { min_age_years: index % 10, max_age_years: (index % 10) + 2 }
      return {
        ...{
          study_id: studyIds[index],
          youngest_days: 365 * years.min_age_years,
          oldest_days: 365 * years.max_age_years,
        },
        details: JSON.stringify({
          ...JSON.parse(row.details),
          ...years,
          criteria_expression:
            index % 3
              ? ''
              : `speaks_fr AND gestational_age_in_weeks ${index % 2 ? '>' : '!='} ${24 + (index % 14)}`,
        }),
      }
    })
    const own = db.raw('(select max(id) from revisions where study_id = studies.id)')
    await db
      .from('studies')
      .where('id', '>=', studyIds[0] ?? 2 ** 30)
      .update({ revision_id: own, live_revision_id: own, approved_revision_id: own })
    await copies('study_roles', { study_id: studyId }, studies, (index) => ({
      study_id: studyIds[index],
    }))

    const users = await copies('users', { id: model.id }, families, () => ({
      email: `${randomUUID()}@example.org`,
      unsubscribe_token: randomUUID(),
    }))
    const today = siteDay()
    const children = await copies('profiles', { id: child.id }, families, (index) => ({
      ...{ user_id: users[index], birthday: daysBefore(today, (index * 37) % 4000) },
      languages: index % 10 ? '["en"]' : '["en","fr"]',
    }))
    const made = await copies('sessions', { id: sessionId }, sessions + ownSessions, (index) => ({
      ...(index < sessions && {
        user_id: users[index % families],
        profile_id: children[index % families],
      }),
      ruling: index % 4 ? 'accepted' : 'pending',
    }))
    await copies('recordings', { session_id: sessionId }, made.length, (index) => ({
      session_id: made[index],
    }))
  }

  const pages = {
    "families' list of studies": () => home.get(`/studies/?child=${child.uuid}`),
    "researchers' list of studies": () => team.get('/exp/studies/'),
    "a study's page for families": () => home.get(`/studies/${study.id}/`),
    "a study's page for its team": () => team.get(study.page),
    'the list of sessions': () => team.get(`${study.page}responses/`),
    'the consent queue': () => team.get(`${study.page}responses/consent_videos/`),
    "a family's history": () => home.get('/studies/history/'),
  }
  return {
    study,
    grow,
    pages,
    remove: () => db.from('studies').where('id', '>=', studyId).update({ public: false }),
  }
}
