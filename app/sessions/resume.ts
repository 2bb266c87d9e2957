import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { type Refusal, conflict } from '#app/exceptions/refusal'
import { appendOwn } from '#app/sessions/own_events'
import type { IncomingEvent } from '#app/sessions/read_events'
import { newSecret, sha256 } from '#app/site/secrets'
import Session from '#models/session'
import type { ReviewedDetails } from '#protocol/details'
import { parameterOf } from '#protocol/entry'

/** A site that failed to fill in its placeholder would make everyone the same person. */
const NO_ID = /[{}%$<>[\]]|^(undefined|null|none|)$/

/** What a guest is known by, if the study names a parameter for that. */
export function participantKey(
  { participant_id_parameter: name }: ReviewedDetails,
  parameters: Record<string, string> = {}
): string | null {
  const id = name ? (parameterOf(parameters, name) ?? '').trim().toLowerCase() : ''
  return NO_ID.test(id) ? null : sha256(id)
}

/** Hands an unfinished session to the browser that asks. An id is no secret, so a finished one stays shut. */
export async function resume(
  studyId: number,
  key: string,
  client: TransactionClientContract
): Promise<{ session: Session; token: string } | null> {
  const session = await Session.query({ client })
    .where({ study_id: studyId, participant_key: key })
    .forUpdate()
    .first()
  return session && handOver(session, null, client)
}

/** Gives a locked session a new token, if it is unfinished and belongs to `userId`, or to nobody. */
export async function handOver(
  session: Session,
  userId: number | null,
  client: TransactionClientContract
): Promise<{ session: Session; token: string }> {
  if (session.completed || session.ruling === 'rejected' || session.userId !== userId)
    throw tookPart()
  const token = newSecret()
  await client.table('former_tokens').insert({ session_id: session.id, hash: session.tokenHash })
  await session.merge({ tokenHash: sha256(token) }).save()
  return { session, token }
}

/** Without `hash`, whether the session has ever changed hands. */
export async function hadToken(session: Session, hash?: string): Promise<boolean> {
  return Boolean(
    await db
      .from('former_tokens')
      .where({ session_id: session.id, ...(hash && { hash }) })
      .first()
  )
}

/** The earlier browser's numbers now mean other events, so what it still sends is kept beside them. */
export function keepSuperseded(session: Session, incoming: IncomingEvent[]): Promise<void> {
  return appendOwn(session, (stored) => {
    const known = new Set(
      stored.map((event) => JSON.stringify(event.type === 'superseded' ? event.event : event))
    )
    return incoming
      .filter(({ body }) => !known.has(body))
      .map(({ event }) => ({ type: 'superseded', event }))
  })
}

export function tookPart(): Refusal {
  return conflict('You have already taken part in this study.')
}

export function wentElsewhere(): Refusal {
  return conflict('This session has been taken up in another browser. Please go on there.')
}
