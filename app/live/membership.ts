import db from '@adonisjs/lucid/services/db'
import type { GroupState, SeatState } from '#app/live/engine/types'
import Seat from '#models/seat'

const MOST_GROUPS = 2 ** 20

export interface StoredGroup {
  /** The same for all its members, and for no other group of the site. */
  key: number
  /** The members who have not gone, with the leader first. */
  sessions: number[]
}

/** A session's newest group of a type, as the last turn of its cohort left it. */
export async function groupOfSession(sessionId: number, type: string): Promise<StoredGroup | null> {
  const seat = await Seat.findBy({ sessionId })
  if (!seat) return null
  const statesOf = async <State>(...owners: string[]): Promise<Map<string, State>> => {
    const rows = await db
      .from('cohort_states')
      .where('cohort_id', seat.cohortId)
      .whereIn('owner', owners)
    return new Map(rows.map(({ owner, state }) => [owner, JSON.parse(state)]))
  }
  const [own] = (await statesOf<SeatState>(`session/${seat.number}`)).values()
  const membership = own?.groups.findLast((group) => group.type === type)
  if (!membership) return null
  const [{ members, leader }] = (await statesOf<GroupState>(`group/${membership.id}`)).values()
  const states = await statesOf<SeatState>(...members.map((number) => `session/${number}`))
  const seats = await Seat.query()
    .where('cohort_id', seat.cohortId)
    .whereIn('number', [...members, seat.number])
    .orderBy('number')
  const here = seats.filter(
    ({ number }) => number === seat.number || !states.get(`session/${number}`)?.exit
  )
  return {
    key: seat.cohortId * MOST_GROUPS + membership.id,
    sessions: here
      .sort((a, b) => Number(b.number === leader) - Number(a.number === leader))
      .map((one) => one.sessionId!),
  }
}
