import { found } from '#app/exceptions/refusal'
import { roomUrl } from '#app/live/rooms'
import { personalLink } from '#app/live/seats'
import { permissionsOf } from '#app/permissions/permits'
import { dataPermission } from '#app/permissions/data_modes'
import { byId } from '#app/site/lists'
import Cohort from '#models/cohort'
import type Room from '#models/room'
import Seat from '#models/seat'
import Study from '#models/study'
import type User from '#models/user'
import { authorize } from '#policies/permission_policy'
import { plain } from '#protocol/server/values'

/** The study that a body names as its `config`, for someone who may run it. */
export async function studyToRun(config: string, user: User): Promise<Study> {
  const study = found(await Study.whole().where(byId(config)).first())
  await authorize(user, 'change_status', study)
  return study
}

export async function roomShape(room: Room): Promise<object> {
  const { name, labels, capacity, open, cohortId, createdAt } = room
  const { uuid } = await Study.findOrFail(room.studyId)
  const cohort = cohortId ? await Cohort.find(cohortId) : null
  return {
    ...{ name, config: uuid, labels, capacity, open, sname: cohort?.name ?? null },
    ...{ url: roomUrl(room), created_at: createdAt },
  }
}

export function cohortShape(cohort: Cohort, { uuid }: Pick<Study, 'uuid'>): object {
  const { name, mode, description, settings, createdAt } = cohort
  return {
    sname: name,
    config: uuid,
    mode,
    description,
    settings: plain(settings),
    created_at: createdAt,
  }
}

/** A personal link opens its session, so only those who may see the data get the links. */
export async function seatedShape(cohort: Cohort, study: Study, user: User): Promise<object> {
  const seats = await Seat.query().where('cohort_id', cohort.id).orderBy('number')
  const reads = (await permissionsOf(user, study)).has(dataPermission('read', cohort.mode))
  const players = seats.map((seat) => ({
    id: seat.number,
    uname: seat.name,
    url: personalLink(cohort, seat),
  }))
  return { ...cohortShape(cohort, study), n_players: seats.length, ...(reads && { players }) }
}
