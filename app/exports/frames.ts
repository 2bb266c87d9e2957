import type { SessionRecord } from '#app/exports/columns'
import { csvRows, flatten } from '#app/exports/csv'
import { hashedProfileId } from '#app/exports/hashed_ids'
import type { Selection } from '#app/exports/selection'
import type { ZipEntry } from '#app/storage/zip_stream'
import { type JsonObject, isObject } from '#protocol/json'
import { type SessionLog, withoutBirthDate } from '#protocol/session_log'

export type FrameRow = [frame: string, eventNumber: number | null, key: string, value: unknown]

export const FRAME_COLUMNS = [
  { name: 'response_uuid', description: "The session's id" },
  { name: 'child_hashed_id', description: "The child's id in this study" },
  {
    name: 'frame_id',
    description: "The frame's position and name, or global for what happened outside any frame",
  },
  {
    name: 'event_number',
    description: "For an event's values, its number within the frame, from 0",
  },
  { name: 'key', description: "The value's name. Dots lead into lists and objects" },
  { name: 'value', description: 'What was saved' },
]

export const FRAME_HEADER = csvRows([FRAME_COLUMNS.map(({ name }) => name)])

/** One row for each value that a frame saved. */
export async function* framesCsv(selection: Selection): AsyncGenerator<string> {
  yield FRAME_HEADER
  for await (const record of selection.records()) yield sessionFramesCsv(record)
}

export async function* frameFiles(selection: Selection): AsyncGenerator<ZipEntry> {
  for await (const record of selection.records()) {
    const { kind, uuid } = record.session
    if (kind !== 'external')
      yield {
        name: `${selection.fileStem}_${uuid}_frames.csv`,
        content: FRAME_HEADER + sessionFramesCsv(record),
      }
  }
}

export function sessionFramesCsv({ study, session, log }: SessionRecord): string {
  const child = hashedProfileId(study, session, session.profile)
  return csvRows(frameRows(log), [session.uuid, child])
}

export function frameRows(log: SessionLog): FrameRow[] {
  const rows: FrameRow[] = []
  function add(frame: string, number: number | null, value: unknown, path?: string): void {
    for (const [key, inner] of flatten(value, path)) rows.push([frame, number, key, inner])
  }
  log.globalEvents.forEach((event, number) => add('global', number, event))
  for (const frame of new Set(log.sequence)) {
    const data = withoutBirthDate(log.expData[frame])
    const fields: JsonObject = isObject(data) ? data : { value: data }
    for (const key of Object.keys(fields))
      if (hasRows(key, fields[key])) add(frame, null, fields[key], key)
    if (Array.isArray(fields.eventTimings))
      fields.eventTimings.forEach((event, number) => add(frame, number, event))
  }
  return rows
}

function hasRows(key: string, value: unknown): boolean {
  if (key === 'eventTimings') return !Array.isArray(value)
  if (key === 'generatedProperties') return Object.keys(value ?? {}).length > 0
  return key !== 'frameType'
}
