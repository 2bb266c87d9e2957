import type { Readable } from 'node:stream'
import { fileNameOf, readChunks } from '#app/archives/clips'
import { preferencesOf } from '#app/contact/preferences'
import { ownRecordings, sessionsOf } from '#app/families/history'
import { ownValues } from '#app/live/erasure'
import { logOf } from '#app/sessions/logs'
import { chunksOf } from '#app/sessions/recordings'
import { type ZipEntry, zipStream } from '#app/storage/zip_stream'
import Demographic from '#models/demographic'
import Message from '#models/message'
import Profile from '#models/profile'
import type User from '#models/user'

const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`

/** All that the site holds about a family, as a zip. */
export function ownData(user: User): Readable {
  return zipStream(entriesFor(user), { store: true })
}

async function* entriesFor(user: User): AsyncGenerator<ZipEntry> {
  yield { name: 'account.json', content: json(await accountOf(user)) }
  for (const session of await sessionsOf(user).orderBy('id')) {
    const folder = `sessions/${session.createdAt.slice(0, 10)}_${session.uuid}`
    const { sequence, expData, conditions, globalEvents, completed } = await logOf(session)
    const about = {
      study: session.revision.name,
      lab: session.revision.lab.name,
      participant: session.profile?.givenName,
      started: session.createdAt,
      ...{
        completed,
        consent: session.ruling,
        video_withdrawn: session.withdrawn,
        parameters: session.parameters,
      },
      feedback: session.feedback.map(({ comment, createdAt }) => ({ comment, written: createdAt })),
      ...{ sequence, conditions, events: globalEvents, answers: expData },
    }
    yield { name: `${folder}/session.json`, content: json(about) }
    const values = await ownValues(session)
    if (values.length) yield { name: `${folder}/live_values.json`, content: json(values) }
    for (const recording of ownRecordings(session)) {
      yield {
        name: `${folder}/${fileNameOf(recording)}`,
        content: readChunks(await chunksOf(session, recording)),
      }
    }
  }
}

async function accountOf(user: User): Promise<object> {
  const profiles = await Profile.query().where('user_id', user.id).orderBy('id')
  const demographics = await Demographic.query().where('user_id', user.id).orderBy('id')
  const messages = await Message.query()
    .whereHas('recipients', (recipient) => recipient.where('users.id', user.id))
    .orderBy('id')
  return {
    ...{ email: user.email, nickname: user.name, language: user.language, created: user.createdAt },
    mail: preferencesOf(user),
    profiles: profiles.map((profile) => profile.serialize({ fields: { omit: ['id', 'userId'] } })),
    demographics: demographics.map(({ answers, createdAt }) => ({ ...answers, saved: createdAt })),
    messages: messages.map(({ subject, body, createdAt }) => ({ subject, body, sent: createdAt })),
  }
}
