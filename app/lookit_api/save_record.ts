import { invalid } from '#app/exceptions/refusal'
import { type WholeRecord, eventsFor } from '#app/lookit_api/whole_records'
import { appendOwn } from '#app/sessions/own_events'
import { isName } from '#app/sessions/read_events'
import type Session from '#models/session'
import { type JsonObject, isObject, nestsDeeper } from '#protocol/json'
import { MOST_DEPTH } from '#protocol/large_events'

type Check = [fits: (value: unknown) => boolean, wanted: string]

const listOf =
  (fits: Check[0]) =>
  (value: unknown): boolean =>
    Array.isArray(value) && value.every(fits)
const flag: Check = [(value) => typeof value === 'boolean', 'true or false']
const hasName = (row: unknown): boolean =>
  !isObject(row) || typeof row.trial_type !== 'string' || isName(`${row.trial_type} `)

const CHECKS: Record<keyof WholeRecord, Check> = {
  exp_data: [
    (value) => (isObject(value) ? Object.keys(value).every(isName) : listOf(hasName)(value)),
    'a list of rows, or an object of frames',
  ],
  sequence: [listOf(isName), "a list of frames' ids"],
  conditions: [isObject, 'an object'],
  global_event_timings: [listOf(isObject), 'a list of objects'],
  completed: flag,
  completed_consent_frame: flag,
  survey_consent: flag,
  recording_method: [isName, 'text'],
}

/** The players also send fields that cannot be written, and nulls for those that they have not set. */
export function readRecord(attributes: JsonObject): WholeRecord {
  if (nestsDeeper(attributes, MOST_DEPTH))
    throw invalid(`The limit for nesting is ${MOST_DEPTH} deep.`)
  const given = Object.entries(CHECKS).filter(
    ([field]) => (attributes[field] ?? undefined) !== undefined
  )
  for (const [field, [fits, wanted]] of given)
    if (!fits(attributes[field])) throw invalid(`"${field}" has to be ${wanted}.`, field)
  return Object.fromEntries(given.map(([field]) => [field, attributes[field]]))
}

export async function saveRecord(target: Session, attributes: JsonObject): Promise<void> {
  const record = readRecord(attributes)
  const rows = Array.isArray(record.exp_data) ? record.exp_data : null
  let shorter = false
  await appendOwn(target, async (stored, session) => {
    // A custom player shows what it is with its first save.
    if (rows && session.kind === 'frames' && !session.sequenceLength)
      await session.merge({ kind: 'jspsych' }).save()
    if (session.kind === 'jspsych' && 'exp_data' in attributes && !rows)
      throw invalid('"exp_data" of a jsPsych study has to be a list.', 'exp_data')
    shorter = rows !== null && rows.length < session.sequenceLength
    return eventsFor(record, stored)
  })
  if (shorter)
    throw invalid('"exp_data" has fewer rows than are stored. The stored rows stay.', 'exp_data')
}
