// What a cohort holds about one session, to be shown to its family or destroyed.
import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { seatWith } from '#app/live/seats'
import Cohort from '#models/cohort'
import type Session from '#models/session'
import { plain } from '#protocol/server/values'

/** The value that says which group a session has joined. */
export const GROUP_FIELD = '_uproot_group'

/** A group's values can repeat any member's answers, so they go too. The other members keep their own. */
export async function eraseSeat(session: Session, trx: TransactionClientContract): Promise<void> {
  const seat = await seatWith(session, trx)
  if (!seat) return
  const { number, cohortId, cohort } = seat
  const owner = `session/${number}`
  const rowsOf = (table: string) => trx.from(table).where('cohort_id', cohortId)
  await trx
    .knexClient('cohorts')
    .where('id', cohortId)
    .update({
      ...Object.fromEntries(
        ['version', 'roster', 'erasures'].map((name) => [name, trx.knexClient.raw('?? + 1', name)])
      ),
      // Someone may be waiting for this session.
      due_at: cohort.version ? new Date().toISOString() : null,
    })

  const joined = await rowsOf('cohort_values').where({ owner, field: GROUP_FIELD }).select('data')
  const groups = joined.map(({ data }) => `group/${plain(JSON.parse(data))}`)
  await rowsOf('cohort_values')
    .whereIn('owner', [owner, ...groups])
    .delete()
  await rowsOf('cohort_values')
    .where('seat', number)
    .whereRaw("owner not like 'session/%'")
    .delete()
  await rowsOf('cohort_states').where({ owner }).delete()
  for (const table of ['cohort_visits', 'cohort_events'])
    await rowsOf(table).where('seat', number).delete()
  await seat.useTransaction(trx).delete()
}

export async function deleteCohorts(
  studyId: number,
  mode: 'preview' | 'simulated',
  client: TransactionClientContract
): Promise<void> {
  await Cohort.query({ client }).where({ study_id: studyId, mode }).delete()
}

/** Every write of the session's own values, and its chat messages. */
export async function ownValues(session: Session): Promise<object[]> {
  const seat = await seatWith(session)
  if (!seat) return []
  const rows = await db
    .from('cohort_values')
    .where('cohort_id', seat.cohortId)
    .where((any) =>
      any
        .where('owner', `session/${seat.number}`)
        .orWhere((chat) => chat.where('seat', seat.number).whereLike('owner', 'chat/%'))
    )
    .orderBy('id')
  return rows.map(({ owner, field, data, written_at: written }) => ({
    field: owner.startsWith('chat/') ? 'chat' : field,
    ...(data === null ? { deleted: true } : { value: plain(JSON.parse(data)) }),
    written,
  }))
}
