import { isDeepStrictEqual as same } from 'node:util'
import { type JsonObject, isObject } from '#protocol/json'
import { rowId } from '#protocol/jspsych'
import { type NewEvent, SessionLog } from '#protocol/session_log'

/** What one of Lookit's players sends with each save: all that it has. */
export interface WholeRecord {
  exp_data?: JsonObject | unknown[]
  sequence?: string[]
  conditions?: JsonObject
  global_event_timings?: JsonObject[]
  completed?: boolean
  completed_consent_frame?: boolean
  survey_consent?: boolean
  recording_method?: string
}

/**
 * The events that bring the log up to a record. Nothing is ever taken away, and a record that is
 * behind the log changes no answer: what differs in it is kept as superseded.
 */
export function eventsFor(record: WholeRecord, stored: NewEvent[]): NewEvent[] {
  const log = new SessionLog(stored)
  const frames = framesOf(record)
  const late = isBehind(record, log)
  const versions = Map.groupBy(
    stored.map((event) => (event.type === 'superseded' ? event.event : event)),
    keyOf
  )
  const known = (event: NewEvent): boolean =>
    (versions.get(keyOf(event)) ?? []).some((earlier) => same(contentOf(earlier), contentOf(event)))
  const events: NewEvent[] = []
  const change = (event: NewEvent, current: unknown): void => {
    if (known(event)) return
    events.push(
      current !== undefined && (late || isPartOf(contentOf(event), current))
        ? { type: 'superseded', event }
        : event
    )
  }

  for (const [key, value] of Object.entries(record.conditions ?? {})) {
    const event = { type: 'conditions', conditions: { [key]: value } } as const
    change(event, Object.hasOwn(log.conditions, key) ? { [key]: log.conditions[key] } : undefined)
  }
  frames.forEach(([frame, data], position) => {
    const current = log.expData[frame]
    if (
      current === undefined ||
      (position >= log.sequence.length && !late && frame !== log.sequence.at(-1))
    )
      events.push({ type: 'frame', frame, data })
    else change({ type: 'amend', frame, data }, current)
  })
  const unmatched = [...log.globalEvents]
  for (const event of record.global_event_timings ?? []) {
    const at = unmatched.findIndex((other) => same(other, event))
    if (at < 0) events.push({ type: 'global', event })
    else unmatched.splice(at, 1)
  }
  if (record.survey_consent)
    change({ type: 'attributes', attributes: { survey_consent: true } }, undefined)
  if (record.recording_method)
    change(
      { type: 'attributes', attributes: { recording_method: record.recording_method } },
      undefined
    )
  if (record.completed_consent_frame && !log.consented) events.push({ type: 'consent' })
  if (record.completed && !log.completed) events.push({ type: 'complete' })
  return events
}

function isBehind(record: WholeRecord, log: SessionLog): boolean {
  const fewer =
    record.exp_data &&
    Object.keys(record.exp_data).length <
      Object.values(log.expData).filter((data) => data !== null).length
  return fewer || (log.completed && !record.completed)
}

/** Each frame with its data, in order. A list is jsPsych's rows. */
function framesOf({ exp_data: data = {}, sequence = [] }: WholeRecord): [string, unknown][] {
  if (!Array.isArray(data)) {
    const listed = new Set(sequence)
    const ids = [
      ...sequence.filter((id, at) => id !== sequence[at - 1]),
      ...Object.keys(data).filter((id) => !listed.has(id)),
    ]
    return ids.map((id) => [id, Object.hasOwn(data, id) ? data[id] : null])
  }
  const taken = new Set<string>()
  return data.map((row, position) => {
    const named =
      isObject(row) && typeof row.trial_type === 'string' && typeof row.trial_index === 'number'
    const id = named && !taken.has(rowId(row)) ? rowId(row) : `${position}-row`
    taken.add(id)
    return [id, row]
  })
}

function keyOf(event: NewEvent): string {
  return event.type === 'frame' || event.type === 'amend' ? `frame/${event.frame}` : event.type
}

function contentOf(event: NewEvent): unknown {
  if (event.type === 'frame' || event.type === 'amend') return event.data
  return event.type === 'conditions'
    ? event.conditions
    : event.type === 'attributes' && event.attributes
}

/** True if `whole` is `part` with more added, as a later save of the same frame is. */
function isPartOf(part: unknown, whole: unknown): boolean {
  if (part === null) return true
  if (typeof part !== 'object' || typeof whole !== 'object' || !whole) return part === whole
  return Object.entries(part).every(([key, value]) => isPartOf(value, (whole as JsonObject)[key]))
}
