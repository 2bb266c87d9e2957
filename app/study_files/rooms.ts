import * as z from 'zod/mini'
import type { StudyContent, TextFile } from '#app/study_files/read'
import type { Path } from '#protocol/json'
import { JsonSource } from '#protocol/json_source'
import type { Limits } from '#protocol/limits'
import { MOST_SEATS, NAME_RULE, ROOM_NAME, checkLabels } from '#protocol/live/rooms'
import { StudyError } from '#protocol/problems'

/** Where a revision keeps the rooms that study.json declares. It is never published. */
export const ROOMS_FILE = 'rooms.json'

const CAPACITY = `The capacity has to be a whole number from 1 to ${MOST_SEATS}.`
const NAME = `The name has to be ${NAME_RULE}.`

const roomsSchema = z.array(
  z.strictObject(
    {
      name: z.string(NAME).check(z.regex(ROOM_NAME, NAME)),
      labels: z.nullish(z.array(z.unknown(), 'The labels have to be a list.')),
      capacity: z.nullish(z.int(CAPACITY).check(z.gte(1, CAPACITY), z.lte(MOST_SEATS, CAPACITY))),
      open: z._default(z.boolean('"open" has to be true or false.'), false),
    },
    'A room is an object with a name, and optionally labels, capacity and open.'
  ),
  'The rooms have to be a list.'
)

export interface DeclaredRoom {
  name: string
  labels: string[] | null
  capacity: number | null
  open: boolean
}

/** The checked `rooms` of a file, as the text to keep. */
export function declaredRooms(written: StudyContent['details']): TextFile | undefined {
  if (!written?.fields.rooms) return undefined
  const { file, fields, source } = written
  const fail = (message: string, inner: Path): never => {
    const path = ['rooms', ...inner]
    throw new StudyError(message, { file, path, line: source.locate(path).line })
  }
  const { data, error } = roomsSchema.safeParse(fields.rooms)
  if (error) return fail(error.issues[0].message, error.issues[0].path as Path)

  const rooms = data.map(({ name, labels, capacity = null, open }, index): DeclaredRoom => {
    if (data.findIndex((other) => other.name === name) < index)
      fail(`Two rooms are named "${name}".`, [index, 'name'])
    try {
      return { name, labels: labels ? checkLabels(labels) : null, capacity, open }
    } catch (thrown) {
      return fail((thrown as Error).message, [index, 'labels'])
    }
  })
  return { file: ROOMS_FILE, text: `${JSON.stringify({ rooms }, null, 2)}\n` }
}

/** Checks them again, because a revision's file may have been edited by hand. */
export function declaredRoomsIn(text: string, limits: Limits): DeclaredRoom[] {
  const source = new JsonSource(text, limits)
  const kept = declaredRooms({ file: ROOMS_FILE, fields: Object(source.value), source })
  return kept ? JSON.parse(kept.text).rooms : []
}
