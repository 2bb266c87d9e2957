import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { found, tooLarge } from '#app/exceptions/refusal'
import { storeEvents } from '#app/sessions/append'
import { eventsOf } from '#app/sessions/logs'
import Session from '#models/session'
import { describeLimit } from '#protocol/limits'
import type { NewEvent, SessionEvent } from '#protocol/session_log'
import { settings } from '#start/settings'

/** The portal numbers the events that it writes from here, so that they never take a player's number. */
export const FIRST_OWN_SEQ = 1_000_000_001

/** Appends what `decide` makes of the events so far. Nothing else is written to the session meanwhile. */
export function appendOwn(
  { id }: Session,
  decide: (
    stored: SessionEvent[],
    session: Session,
    trx: TransactionClientContract
  ) => NewEvent[] | Promise<NewEvent[]>
): Promise<void> {
  return db.transaction(async (client) => {
    const session = found(await Session.query({ client }).where({ id }).forUpdate().first())
    const rows = await eventsOf(session)
    const stored = rows.map(({ event }) => event)
    const events = await decide(stored, session, client)
    if (stored.length + events.length > settings.limits.sessionEvents) {
      throw tooLarge(
        `The limit of events in a session is ${describeLimit(settings.limits, 'sessionEvents')}.`
      )
    }
    const first = Math.max(FIRST_OWN_SEQ, (stored.at(-1)?.seq ?? 0) + 1)
    const numbered = events.map((event, index) => ({ seq: first + index, ...event }))
    await storeEvents(
      client,
      id,
      numbered.map((event) => ({ event, body: JSON.stringify(event) }))
    )
  })
}
