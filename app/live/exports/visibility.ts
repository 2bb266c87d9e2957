import { visibleSessions } from '#app/consent/visibility'
import type Cohort from '#models/cohort'
import Seat from '#models/seat'
import Session, { type SessionQuery } from '#models/session'
import type Study from '#models/study'

/** The numbers of the seats whose sessions consent does not let the team see, or that are not among `shown`. */
export async function hiddenSeats(
  study: Study,
  cohort: Cohort,
  shown: SessionQuery = visibleSessions(study, cohort.mode, Session.query())
): Promise<Set<number>> {
  const seats = await Seat.query()
    .select('number')
    .where('cohort_id', cohort.id)
    .whereNotNull('session_id')
    .whereNotIn('session_id', shown.select('id'))
  return new Set(seats.map(({ number }) => number))
}
