// How a participant gets through a room's door.
import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { found } from '#app/exceptions/refusal'
import { createCohort } from '#app/live/cohorts'
import { addSeats, changeRoster, personalLink } from '#app/live/seats'
import { isOpen } from '#app/sessions/start'
import { countOf } from '#app/site/lists'
import Cohort from '#models/cohort'
import Room from '#models/room'
import Seat from '#models/seat'
import Study from '#models/study'
import { isLabel } from '#protocol/live/rooms'

export type Admittance = { link: string } | 'closed' | 'full'

/** A label is never altered to fit, or two people could end up in one seat. */
export function judgeLabel({ labels }: Room, label: string): 'fine' | 'missing' | 'wrong' {
  if (!label) return labels ? 'missing' : 'fine'
  return isLabel(label) && (!labels?.length || labels.includes(label)) ? 'fine' : 'wrong'
}

export async function isAccepting(
  room: Room,
  client?: TransactionClientContract
): Promise<boolean> {
  return room.open && isOpen(await Study.findOrFail(room.studyId, { client }))
}

/** Gives the seat of this label, or else a free one, or else a new one. The label has been judged. */
export function join(
  { id }: Room,
  label: string | null,
  parameters: Record<string, string>
): Promise<Admittance> {
  return db.transaction(async (client) => {
    const room = found(await Room.query({ client }).where({ id }).forUpdate().first())
    if (!(await isAccepting(room, client))) return 'closed'
    const cohort = room.cohortId
      ? await Cohort.findOrFail(room.cohortId, { client })
      : await createCohort(await Study.findOrFail(room.studyId, { client }), { seats: 0 }, client)
    await room.merge({ cohortId: cohort.id }).save()

    const seats = () => Seat.query({ client }).where('cohort_id', cohort.id)
    const seat =
      (label && (await seats().where({ label }).first())) ||
      (await seats()
        .where('claimed', false)
        .whereNull('label')
        .orderBy('number')
        .forUpdate()
        .first())
    if (seat && !seat.claimed) {
      await seat.merge({ claimed: true, label, parameters }).save()
      await changeRoster(client, cohort.id)
    }
    if (seat) return { link: personalLink(cohort, seat) }
    if (room.limit !== null && (await countOf(seats())) >= room.limit) return 'full'
    const [name] = await addSeats(client, cohort.id, [{ claimed: true, label, parameters }])
    return { link: personalLink(cohort, { name }) }
  })
}
