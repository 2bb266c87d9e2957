import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { conflict, found, invalid } from '#app/exceptions/refusal'
import { type CohortOrder, byName, createCohort } from '#app/live/cohorts'
import { publish } from '#app/push/channel'
import { readBlob } from '#app/storage/blobs'
import { type DeclaredRoom, ROOMS_FILE, declaredRoomsIn } from '#app/study_files/rooms'
import Cohort from '#models/cohort'
import type Revision from '#models/revision'
import Room from '#models/room'
import type Study from '#models/study'
import { settings } from '#start/settings'

export type RoomChanges = Partial<Pick<Room, 'labels' | 'capacity' | 'open' | 'studyId'>> & {
  /** The name of a cohort to attach. */
  cohort?: string
}

export const ROOMS_TOPIC = 'rooms'

export function roomUrl({ name }: Pick<Room, 'name'>): string {
  return `${settings.playUrl.origin}/room/${name}/`
}

export function createRoom(study: Study, name: string, given: RoomChanges): Promise<Room> {
  return db.transaction(async (client) => {
    if (await Room.findBy({ name }, { client }))
      throw conflict(`There is a room named "${name}" already. Choose another name.`, 'name')
    const { labels = null, capacity = null, open = false, cohort } = given
    const room = await Room.create(
      { name, studyId: study.id, cohortId: null, labels, capacity, open },
      { client }
    )
    if (cohort) await attach(room, cohort, client)
    return room.save()
  })
}

/** Runs `change` on a fresh copy that nobody else can write, and then wakes those who wait. */
async function changing<T>(
  { id }: Room,
  change: (room: Room, client: TransactionClientContract) => Promise<T>
): Promise<T> {
  const result = await db.transaction(async (client) => {
    const room = found(await Room.query({ client }).where({ id }).forUpdate().first())
    const value = await change(room, client)
    if (!room.$isDeleted) await room.save()
    return value
  })
  publish(ROOMS_TOPIC, id)
  return result
}

function refuseIfAttached(room: Room, what: string): void {
  if (room.cohortId) throw conflict(`The room has a cohort. Detach it before you ${what}.`)
}

/** Opening, closing and the capacity can change at any time, and the rest only between cohorts. */
export function changeRoom(current: Room, { cohort, ...changes }: RoomChanges): Promise<void> {
  return changing(current, async (room, client) => {
    const { labels = room.labels, studyId = room.studyId } = changes
    if (
      cohort ||
      studyId !== room.studyId ||
      JSON.stringify(labels) !== JSON.stringify(room.labels)
    )
      refuseIfAttached(room, 'change its study, labels or cohort')
    room.merge(Object.fromEntries(Object.entries(changes).filter(([, to]) => to !== undefined)))
    if (cohort) await attach(room, cohort, client)
  })
}

async function attach(room: Room, name: string, client: TransactionClientContract): Promise<void> {
  const wanted = { ...byName(name), studyId: room.studyId, mode: 'live' }
  const cohort = await Cohort.findBy(wanted, { client })
  if (!cohort) throw invalid(`The study has no cohort "${name}".`, 'sname')
  if (await Room.findBy({ cohortId: cohort.id }, { client }))
    throw conflict('That cohort is in another room.', 'sname')
  room.cohortId = cohort.id
}

/** Makes a cohort with ready seats, and opens the room to it. With `fixed`, it cannot grow. */
export function startCohortIn(
  current: Room,
  study: Study,
  order: CohortOrder,
  fixed: boolean
): Promise<Cohort> {
  return changing(current, async (room, client) => {
    refuseIfAttached(room, 'start another')
    const stranger = order.labels?.find(
      (label) => room.labels?.length && !room.labels.includes(label)
    )
    if (stranger) throw invalid(`"${stranger}" is not among the room's labels.`, 'assignees')
    if (fixed && !order.seats) throw invalid('A cohort that cannot grow needs seats.', 'n_players')
    const cohort = await createCohort(study, order, client)
    room.merge({ cohortId: cohort.id, open: true, capacity: fixed ? order.seats : room.capacity })
    return cohort
  })
}

/** The cohort goes on. The room is closed, so that newcomers wait for the next. */
export function detachCohort(current: Room): Promise<void> {
  return changing(current, async (room) => void room.merge({ cohortId: null, open: false }))
}

export function deleteRoom(current: Room): Promise<void> {
  return changing(current, async (room) => {
    refuseIfAttached(room, 'delete the room')
    await room.delete()
  })
}

export async function roomsDeclaredIn({ files }: Revision): Promise<DeclaredRoom[]> {
  if (!files[ROOMS_FILE]) return []
  const bytes = await readBlob(files[ROOMS_FILE].sha256)
  return declaredRoomsIn(String(bytes), settings.limits)
}

/** Makes the rooms that do not exist yet, and gives lines for the build's log. */
export async function addDeclaredRooms(
  study: Study,
  declared: DeclaredRoom[],
  client: TransactionClientContract
): Promise<string[]> {
  const lines: string[] = []
  for (const room of declared) {
    const existing = await Room.findBy({ name: room.name }, { client })
    if (!existing) await Room.create({ ...room, studyId: study.id }, { client })
    if (!existing) lines.push(`Made the room ${roomUrl(room)}`)
    else if (existing.studyId !== study.id)
      lines.push(`The room "${room.name}" was not made: another study has that name`)
  }
  return lines
}
