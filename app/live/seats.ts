import { randomInt } from 'node:crypto'
import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { found } from '#app/exceptions/refusal'
import { isJsPsych } from '#app/studies/protocol'
import { SERVER_FILES } from '#app/study_files/own_code'
import Cohort from '#models/cohort'
import type Revision from '#models/revision'
import Seat from '#models/seat'
import Session from '#models/session'
import { settings } from '#start/settings'

const ROWS_AT_ONCE = 100
/** Without the letters and digits that look alike. 20 of them hold over 98 bits. */
const ALPHABET = 'abcdefghjkmnpqrstuvwxyz23456789'

export type NewSeat = Partial<Pick<Seat, 'name' | 'label' | 'claimed' | 'parameters' | 'sessionId'>>

export function randomName(length: number): string {
  return Array.from({ length }, () => ALPHABET[randomInt(ALPHABET.length)]).join('')
}

export function personalLink(cohort: Pick<Cohort, 'name'>, seat: Pick<Seat, 'name'>): string {
  return `${settings.playUrl.origin}/p/${cohort.name}/${seat.name}/`
}

export function hasServer({ files }: Pick<Revision, 'files'>): boolean {
  return !isJsPsych(files) && SERVER_FILES.some((name) => name in files)
}

/** The columns of a cohort that is about to be made. */
export function newCohort(given: Partial<Cohort>): Partial<Cohort> {
  return {
    ...{ description: '', settings: {}, revisionId: null, walkIn: null, ...given },
    ...{ name: given.name ?? randomName(10), seed: randomInt(2 ** 31), seatsMade: 0 },
  }
}

/** Tells the cohort's engine that its seats or settings have changed, and locks the cohort. */
export async function changeRoster(
  trx: TransactionClientContract,
  id: number,
  added = 0
): Promise<number> {
  const [{ seats_made: made }] = await trx
    .knexClient('cohorts')
    .where({ id })
    .increment({ roster: 1, seats_made: added })
    .returning('seats_made')
  return made
}

/** Gives the new seats' names. */
export async function addSeats(
  trx: TransactionClientContract,
  cohortId: number,
  seats: NewSeat[]
): Promise<string[]> {
  const first = (await changeRoster(trx, cohortId, seats.length)) - seats.length + 1
  const rows = seats.map((seat, index) => ({
    ...{ cohort_id: cohortId, number: first + index, name: seat.name ?? randomName(20) },
    ...{ label: seat.label ?? null, claimed: seat.claimed ?? false },
    ...{ parameters: JSON.stringify(seat.parameters ?? {}), session_id: seat.sessionId ?? null },
    created_at: new Date().toISOString(),
  }))
  for (let at = 0; at < rows.length; at += ROWS_AT_ONCE)
    await trx.table('seats').multiInsert(rows.slice(at, at + ROWS_AT_ONCE))
  return rows.map(({ name }) => name)
}

/** The seat that an entrant has come by, if any. A transaction also locks it. */
export async function seatOf(
  { seatId }: { seatId?: number },
  client?: TransactionClientContract
): Promise<Seat | null> {
  if (!seatId) return null
  const query = Seat.query({ client }).where('id', seatId).preload('cohort').preload('session')
  return found(await (client ? query.forUpdate() : query).first())
}

export function seatWith(
  { id }: Session,
  client?: TransactionClientContract
): Promise<Seat | null> {
  return Seat.query({ client }).where('session_id', id).preload('cohort').first()
}

export async function occupy(
  seat: Seat,
  session: Session,
  revision: Revision,
  client: TransactionClientContract
): Promise<void> {
  await seat.merge({ sessionId: session.id, claimed: true, parameters: {} }).save()
  if (!seat.cohort.revisionId && hasServer(revision))
    await Cohort.query({ client })
      .where('id', seat.cohortId)
      .whereNull('revision_id')
      .update({ revision_id: revision.id })
}

/** A session that came by no room or personal link joins all the others that did likewise. */
export async function seatFor(session: Session): Promise<Seat> {
  const { id, studyId, revisionId, mode } = session
  const walkIn = `${revisionId}/${mode}`
  const add = async (client: TransactionClientContract): Promise<Seat> => {
    found(await Session.query({ client }).where({ id }).forUpdate().first())
    const meanwhile = await seatWith(session, client)
    if (meanwhile) return meanwhile
    const made = newCohort({ studyId, revisionId, mode, walkIn })
    const cohort = await Cohort.firstOrCreate({ walkIn }, made, { client })
    await addSeats(client, cohort.id, [{ claimed: true, sessionId: id }])
    return (await seatWith(session, client))!
  }
  // Two first arrivals can race to make the cohort, and the loser then finds it.
  return (await seatWith(session)) ?? db.transaction(add).catch(() => db.transaction(add))
}
