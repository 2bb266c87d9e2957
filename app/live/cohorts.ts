import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { conflict, invalid } from '#app/exceptions/refusal'
import type { Intervention } from '#app/live/engine/types'
import { command } from '#app/live/lanes'
import { addSeats, changeRoster, hasServer, newCohort } from '#app/live/seats'
import { dataPermission } from '#app/permissions/data_modes'
import type { Permission } from '#app/permissions/roles'
import Cohort from '#models/cohort'
import Revision from '#models/revision'
import Seat from '#models/seat'
import type { Mode } from '#models/session'
import type Study from '#models/study'
import type User from '#models/user'
import type { JsonObject } from '#protocol/json'
import { isFieldName } from '#protocol/live/outline'
import { ROOM_NAME } from '#protocol/live/rooms'
import { encode } from '#protocol/server/values'

export interface CohortOrder {
  seats: number
  mode?: Mode
  name?: string
  /** The names in the personal links, where they are not to be random. */
  names?: string[]
  /** The first seats are kept for these labels. */
  labels?: string[]
  settings?: JsonObject
}

export function cohortPermission(action: 'read' | 'run', mode: Mode): Permission {
  return action === 'run' && mode === 'live' ? 'change_status' : dataPermission('read', mode)
}

/** Finds a room, cohort or seat by whatever an address holds. */
export function byName(name: unknown): { name: string } {
  return { name: typeof name === 'string' && ROOM_NAME.test(name) ? name : '' }
}

export async function createCohort(
  study: Study,
  { seats, mode = 'live', name, names, labels = [], settings = {} }: CohortOrder,
  client: TransactionClientContract
): Promise<Cohort> {
  if (names && new Set(names).size !== seats)
    throw invalid(`There have to be ${seats} different names, one for each seat.`, 'unames')
  if (labels.length > seats)
    throw invalid(`There are ${labels.length} labels for ${seats} seats.`, 'assignees')
  if (name && (await Cohort.findBy({ name }, { client })))
    throw conflict(`The name "${name}" is taken.`, 'sname')
  const cohort = await Cohort.create(
    newCohort({ studyId: study.id, mode, name, settings: encode(settings) as JsonObject }),
    { client }
  )
  const wanted = Array.from({ length: seats }, (_, at) => ({
    name: names?.[at],
    label: labels[at],
  }))
  await addSeats(client, cohort.id, wanted)
  return cohort
}

/** A new cohort for trying out the study's preview. */
export async function seatsFor(
  study: Study,
  mode: 'preview' | 'simulated',
  seats: number
): Promise<Seat[]> {
  const { id } = await db.transaction((trx) => createCohort(study, { seats, mode }, trx))
  return Seat.query().where('cohort_id', id).preload('cohort').orderBy('number')
}

export function changeCohort(
  cohort: Cohort,
  { description, settings }: { description?: string; settings?: JsonObject },
  actor: User
): Promise<void> {
  return db.transaction(async (trx) => {
    await changeRoster(trx, cohort.id)
    if (description !== undefined) cohort.description = description
    if (settings) cohort.settings = encode(settings) as JsonObject
    await cohort.useTransaction(trx).save()
    if (!settings) return
    await trx.table('cohort_events').insert({
      ...{ cohort_id: cohort.id, kind: 'settings', user_id: actor.id },
      ...{ detail: JSON.stringify({ settings }), created_at: new Date().toISOString() },
    })
  })
}

/** Steps in on the seats with these names. It is logged in the same commit. */
export async function intervene(
  study: Study,
  cohort: Cohort,
  names: string[],
  intervention: Intervention,
  actor: User
): Promise<void> {
  const all = await Seat.query().where('cohort_id', cohort.id).select('name', 'number')
  const numbers = new Map(all.map(({ name, number }) => [name, number]))
  const unknown = names.find((name) => !numbers.has(name))
  if (unknown !== undefined) throw invalid(`The cohort has no seat "${unknown}".`, 'unames')
  const fields = intervention.action === 'fields' ? Object.keys(intervention.fields) : []
  const odd = fields.find((field) => !isFieldName(field))
  if (odd !== undefined) throw invalid(`"${odd}" cannot be the name of a value.`, 'fields')

  await chooseRevision(study, cohort)
  const seats = [...new Set(names)].map((name) => numbers.get(name)!)
  await command(cohort, { type: 'intervene', seats, user: actor.id, intervention })
}

/** Hooks can be run before anyone has come, and that settles the revision as a first session would. */
async function chooseRevision(study: Study, cohort: Cohort): Promise<void> {
  if (cohort.revisionId) return
  const id = cohort.mode === 'live' ? study.liveRevisionId : study.previewRevisionId
  if (!id) throw conflict('The study has not been deployed yet.')
  if (!hasServer(await Revision.findOrFail(id)))
    throw conflict('This study has no live pages, so there is nothing to step in on.')
  await Cohort.query().where('id', cohort.id).whereNull('revision_id').update({ revision_id: id })
  await cohort.refresh()
}
