import { readFile } from 'node:fs/promises'
import type { HttpRequest } from '@adonisjs/core/http'
import vine from '@vinejs/vine'
import { invalid } from '#app/exceptions/refusal'
import type { Intervention } from '#app/live/engine/types'
import { decodeText } from '#protocol/decode_text'
import { type JsonObject, isObject, nestsDeeper } from '#protocol/json'
import { MOST_SEATS, NAME_RULE, ROOM_NAME, checkLabels, labelsIn } from '#protocol/live/rooms'
import { StudyError } from '#protocol/problems'
import { emptyOr, requiredText, text, ticked, whole } from '#validators/fields'

const MOST_FILE_BYTES = 16 * 1024 * 1024
const MOST_OBJECT_CHARACTERS = 100_000
export const MOST_PANES = 12

/** A cohort's name cannot be a UUID, or its address in the API would be a session's. */
export const COHORT_NAME = /^(?![\da-f-]{36}$)[A-Za-z0-9][\w-]{0,63}$/i

const named = (pattern: RegExp) =>
  text(100).use(emptyOr({ pattern, message: `The name has to be ${NAME_RULE}.` }))
const capacity = () =>
  whole(1, MOST_SEATS)
    .parse((value) => (value === '' ? null : value))
    .nullable()
const labels = () => vine.any().nullable().optional()
const roomFields = () => ({
  labels: labels(),
  capacity: capacity().optional(),
  open: vine.boolean().optional(),
  sname: named(COHORT_NAME).optional(),
})
const cohortFields = () => ({
  n_players: whole(0, MOST_SEATS),
  sname: named(COHORT_NAME).optional(),
  unames: vine.array(named(ROOM_NAME).minLength(1)).maxLength(MOST_SEATS).optional(),
  settings: vine.any().optional(),
})

export const newRoomValidator = vine.create({
  name: named(ROOM_NAME).minLength(1),
  config: text(100),
  ...roomFields(),
})
export const roomValidator = vine.create({ config: text(100).optional(), ...roomFields() })
export const openValidator = vine.create({ open: vine.boolean() })
export const capacityValidator = vine.create({ capacity: capacity() })
export const closeValidator = vine.create({ disassociate: vine.boolean().optional() })
export const newCohortValidator = vine.create({ config: text(100), ...cohortFields() })
export const roomCohortValidator = vine.create({
  ...cohortFields(),
  assignees: labels(),
  no_grow: vine.boolean().optional(),
})
export const cohortValidator = vine.create({
  description: text(5000).optional(),
  settings: vine.any().optional(),
})
export const sideBySideValidator = vine.create({
  seats: whole(1, MOST_PANES),
  simulated: whole(0, 100).optional(),
})

export const interventionValidator = vine.create({
  unames: vine.array(text(64)).parse(ticked).maxLength(MOST_SEATS).optional(),
  delta: whole(-86_400, 86_400).optional(),
  message: text(2000).optional(),
  action: vine.enum(['same_group', 'reset', 'by_size'] as const).optional(),
  group_size: whole(1, MOST_SEATS).optional(),
  shuffle: vine.boolean().optional(),
  fields: vine.any().optional(),
  reload: vine.boolean().optional(),
})
export const messageValidator = vine.create({ message: requiredText(2000) })

/** The last step of each route that steps in, with what it does. */
export const INTERVENTIONS = {
  advance: 'Move sessions to their next page',
  revert: 'Move them back a page',
  end: 'Send them out of the live pages',
  reload: 'Reload their pages, and try a failed hook again',
  dropout: 'Count them as dropouts',
  initialize: 'Run newSession for those that have not begun',
  run_new_player: 'Run newSession for them again',
  timeout: 'Move their deadlines by delta seconds',
  message: 'Show them a message',
  group: 'Put them into new groups',
}

export async function readIntervention(
  request: HttpRequest,
  name: keyof typeof INTERVENTIONS | 'fields'
): Promise<{ names: string[]; intervention: Intervention }> {
  const { unames: names = [], ...given } = await request.validateUsing(interventionValidator)
  if (!names.length) throw invalid('Choose at least one participant.', 'unames')
  const read = async (): Promise<Intervention> => {
    switch (name) {
      case 'timeout':
        return { action: name, delta: given.delta ?? 60 }
      case 'message':
        return { action: name, ...(await request.validateUsing(messageValidator)) }
      case 'fields':
        return {
          action: name,
          fields: objectIn(given.fields ?? [], name)!,
          reload: given.reload ?? false,
        }
      case 'run_new_player':
        return { action: 'new_session' }
      case 'group': {
        const { action: how, group_size: size, shuffle } = given
        if (!how)
          throw invalid('The action has to be one of: same_group, reset, by_size.', 'action')
        if (how === 'by_size' && !size) throw invalid('Enter the size of the groups.', 'group_size')
        return { action: name, how, size, shuffle }
      }
      default:
        return { action: name }
    }
  }
  return { names, intervention: await read() }
}

/** An object, which a form sends as JSON text. */
export function objectIn(given: unknown, field: string): JsonObject | undefined {
  if (given === undefined) return undefined
  let value = given
  try {
    if (typeof given === 'string') value = JSON.parse(given.trim() || '{}')
  } catch (error) {
    throw invalid(`The ${field} are not JSON: ${(error as Error).message}.`, field)
  }
  if (!isObject(value))
    throw invalid(`The ${field} have to be an object, such as {"rounds": 5}.`, field)
  if (nestsDeeper(value, 32) || JSON.stringify(value).length > MOST_OBJECT_CHARACTERS)
    throw invalid(`The ${field} can be at most 100,000 characters long, and nested 32 deep.`, field)
  // JSON can name a number that is too large to be one.
  return JSON.parse(JSON.stringify(value))
}

/** Labels as a list, as pasted text, or in the file `<field>_file`. Empty text means none. */
export async function labelsOf(
  request: HttpRequest,
  field: string
): Promise<string[] | null | undefined> {
  const file = request.file(`${field}_file`)
  const given: unknown = request.body()[field]
  try {
    if (file?.tmpPath && file.size) {
      const bytes = file.size <= MOST_FILE_BYTES ? await readFile(file.tmpPath) : null
      if (!bytes || /^(504b0304|d0cf11e0)/.test(bytes.subarray(0, 4).toString('hex')))
        throw new StudyError('The labels have to be a text or CSV file of at most 16 MB.')
      const found = labelsIn(decodeText(bytes))
      if (!found.length) throw new StudyError('The file holds no labels.')
      return found
    }
    if (file?.clientName) throw new StudyError('The file holds no labels.')
    if (given === undefined || given === null) return given
    if (Array.isArray(given)) return checkLabels(given)
    if (typeof given !== 'string') throw new StudyError('The labels have to be a list, or text.')
    const pasted = labelsIn(given)
    return pasted.length ? pasted : null
  } catch (error) {
    throw error instanceof StudyError ? invalid(error.message, field) : error
  }
}
