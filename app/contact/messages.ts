import db from '@adonisjs/lucid/services/db'
import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { PREFERENCES, postToFamily } from '#app/contact/preferences'
import { invalid } from '#app/exceptions/refusal'
import { hashedAccountId } from '#app/exports/hashed_ids'
import { labMessage } from '#app/mails/family_letters'
import Message from '#models/message'
import Session from '#models/session'
import type Study from '#models/study'
import User from '#models/user'

export const PURPOSES = {
  response_questions: 'A question about their session',
  next_session: 'A reminder of the next session',
  study_updates: 'News or results of the study',
  new_studies: 'A new study',
  transactional: 'Payment, or a reply that they asked for (ignores their preferences)',
}

export type Purpose = keyof typeof PURPOSES

/** A family as a lab knows it. Its address never leaves the server. */
export interface Recipient {
  hashedId: string
  sessions: string[]
  user: User
}

export interface Draft {
  purpose: Purpose
  subject: string
  body: string
  /** Sessions' ids or families' hashed ids. */
  recipients?: string[]
  everyone?: boolean
}

/** The families with any session in the study, the latest first. */
export async function recipientsOf(study: Study): Promise<Recipient[]> {
  const live = () => Session.query().where({ study_id: study.id, mode: 'live' })
  const users = await User.query().where('is_active', true).whereIn('id', live().select('user_id'))
  const byId = new Map(users.map((user) => [user.id, user]))
  const recipients = new Map<string, Recipient>()
  for (const session of await live()
    .whereNotNull('user_id')
    .select('id', 'uuid', 'user_id', 'guest')
    .orderBy('id', 'desc')) {
    const user = byId.get(session.userId!)
    if (!user) continue
    const hashedId = hashedAccountId(study, session, user)
    const key = `${hashedId}/${user.id}`
    if (!recipients.has(key)) recipients.set(key, { hashedId, sessions: [], user })
    recipients.get(key)!.sessions.push(session.uuid)
  }
  return [...recipients.values()]
}

export function accepts(user: User, purpose: Purpose): boolean {
  return purpose === 'transactional' || user[PREFERENCES[`email_${purpose}`].field]
}

/** Each family gets a mail of its own. Those who have turned this kind off are passed over, and counted. */
export async function sendMessage(
  study: Study,
  draft: Draft,
  actor: User
): Promise<{ sent: number; declined: number }> {
  const known = await recipientsOf(study)
  const chosen = new Set(
    (draft.everyone ? known : (draft.recipients ?? []).map((id) => named(known, id))).map(
      ({ user }) => user
    )
  )
  const willing = [...chosen].filter((user) => accepts(user, draft.purpose))
  if (!willing.length)
    throw invalid(
      chosen.size ? 'Nobody you chose accepts this kind of mail.' : 'Choose who gets the message.',
      'recipients'
    )
  const { purpose, subject, body } = draft
  await db.transaction(async (client) => {
    const message = await Message.create(
      { studyId: study.id, userId: actor.id, purpose, subject, body },
      { client }
    )
    for (const user of willing) {
      await client.table('message_recipients').insert({ message_id: message.id, user_id: user.id })
      await postToFamily(
        client,
        user,
        labMessage(study, message, user),
        study.lab.contactEmail || actor.email
      )
    }
  })
  return { sent: willing.length, declined: chosen.size - willing.length }
}

function named(known: Recipient[], id: string): Recipient {
  const matches = known.filter(
    ({ hashedId, sessions }) => hashedId === id || sessions.includes(id.toLowerCase())
  )
  if (matches.length === 1) return matches[0]
  throw invalid(
    matches.length
      ? `Two families share the id ${id}. Name a session instead.`
      : `No family in this study has the id ${id}.`,
    'recipients'
  )
}

export function messagesOf(study: Study): ModelQueryBuilderContract<typeof Message> {
  return Message.query()
    .where('study_id', study.id)
    .preload('user')
    .preload('recipients', (user) => user.select('users.id'))
    .orderBy('id', 'desc')
}

/** The hashed ids of those who got a message. */
export function receivers({ recipients }: Message, known: Recipient[]): string[] {
  const ids = new Set(recipients.map(({ id }) => id))
  return known.filter(({ user }) => ids.has(user.id)).map(({ hashedId }) => hashedId)
}
