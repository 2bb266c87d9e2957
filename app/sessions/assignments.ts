import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import vine from '@vinejs/vine'
import { invalid, tooLarge } from '#app/exceptions/refusal'
import { fromNow } from '#app/site/clock'
import type Session from '#models/session'
import { Random } from '#protocol/random'
import type { Deal } from '#protocol/resolver/balance'
import { requiredText, text } from '#validators/fields'

/** A session that has not consented gives its place back after this much silence. */
const UNDER_WAY_MS = 30 * 60_000
const MOST_IN_A_SESSION = 1000

export const dealValidator = vine.create({
  key: requiredText(500),
  band: text(100).optional(),
  weights: vine.array(vine.number().min(0)).maxLength(10_000),
})

/** Gives the session the condition that is furthest behind its share. Asking again gives the same one. */
export function assign(session: Session, deal: Deal): Promise<number> {
  const { key, band, weights } = deal
  if (!weights.some(Boolean)) throw invalid('At least one weight has to be above 0.', 'weights')
  return db.transaction(async (trx) => {
    // Sessions that start at once must see each other's conditions.
    await trx.from('studies').where('id', session.studyId).forUpdate().select('id')
    const own: { key: string; choice: number }[] = await trx
      .from('assignments')
      .where('session_id', session.id)
      .select('key', 'choice')
    const earlier = own.find((row) => row.key === key)
    if (earlier) return earlier.choice
    if (own.length >= MOST_IN_A_SESSION)
      throw tooLarge(`The limit of balanced randomizers in a session is ${MOST_IN_A_SESSION}.`)

    const counts = await countChoices(trx, session, deal)
    const loads = weights.map((weight, choice) => ((counts.get(choice) ?? 0) + 0.5) / weight)
    const least = Math.min(...loads)
    const choice = new Random(session.seed, `deal/${key}`).pick(
      [...loads.keys()].filter((index) => loads[index] === least)
    )
    await trx
      .table('assignments')
      .insert({ session_id: session.id, study_id: session.studyId, key, band, choice })
    return choice
  })
}

async function countChoices(
  trx: TransactionClientContract,
  session: Session,
  { key, band }: Deal
): Promise<Map<number, number>> {
  const since = fromNow(-UNDER_WAY_MS)
  const recentEvent = trx
    .from('events')
    .whereColumn('events.session_id', 'sessions.id')
    .whereColumn('seq', 'sessions.acknowledged')
    .where('received_at', '>', since)
  const rows: { choice: number; total: number | string }[] = await trx
    .from('assignments')
    .join('sessions', 'sessions.id', 'assignments.session_id')
    .where({ 'assignments.study_id': session.studyId, key, band, 'mode': session.mode })
    .whereNot('ruling', 'rejected')
    .where((counts) =>
      counts
        .where('consented', true)
        .orWhere('completed', true)
        .orWhere('created_at', '>', since)
        .orWhereExists(recentEvent)
    )
    .groupBy('choice')
    .select('choice')
    .count('* as total')
  return new Map(rows.map(({ choice, total }) => [choice, Number(total)]))
}
