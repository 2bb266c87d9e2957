import { csvRows, flatten } from '#app/exports/csv'
import { hashedProfileId } from '#app/exports/hashed_ids'
import type { Selection } from '#app/exports/selection'
import { type JsonObject, isObject } from '#protocol/json'
import { type SessionLog, isExitSurvey } from '#protocol/session_log'

export type FrameRow = [frame: string, eventNumber: number | null, key: string, value: unknown]

/** One row for each value that a frame saved. */
export async function* framesCsv(selection: Selection): AsyncGenerator<string> {
  yield csvRows([['response_uuid', 'child_hashed_id', 'frame_id', 'event_number', 'key', 'value']])
  for await (const { study, session, log } of selection.records()) {
    const child = hashedProfileId(study, session, session.profile)
    yield csvRows(frameRows(log).map((row) => [session.uuid, child, ...row]))
  }
}

export function frameRows(log: SessionLog): FrameRow[] {
  return [
    ...eventRows('global', log.globalEvents),
    ...[...new Set(log.sequence)].flatMap((id) => dataRows(id, log.expData[id])),
  ]
}

function dataRows(frame: string, data: unknown): FrameRow[] {
  const fields: JsonObject = isObject(data) ? { ...data } : { value: data }
  const events = Array.isArray(fields.eventTimings) ? fields.eventTimings : null
  if (events) delete fields.eventTimings
  if (isExitSurvey(data)) delete fields.birthDate
  if (!Object.keys(fields.generatedProperties ?? {}).length) delete fields.generatedProperties
  delete fields.frameType

  const values = Object.entries(fields).flatMap(([key, value]) => flatten(value, key))
  return [
    ...values.map(([key, value]): FrameRow => [frame, null, key, value]),
    ...eventRows(frame, events ?? []),
  ]
}

function eventRows(frame: string, events: unknown[]): FrameRow[] {
  return events.flatMap((event, number) =>
    flatten(event).map(([key, value]): FrameRow => [frame, number, key, value])
  )
}
