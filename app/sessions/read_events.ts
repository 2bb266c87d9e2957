import { invalid, tooLarge } from '#app/exceptions/refusal'
import { type JsonObject, isObject, nestsDeeper } from '#protocol/json'
import { MOST_DEPTH } from '#protocol/large_events'
import { describeLimit } from '#protocol/limits'
import type { SessionEvent } from '#protocol/session_log'
import { settings } from '#start/settings'

export interface IncomingEvent {
  event: SessionEvent
  /** The JSON to store. */
  body: string
}

type Expectation = [field: string, fits: (value: unknown) => boolean, wanted: string]

export const isName = (value: unknown): boolean =>
  typeof value === 'string' && /^[^\0]{1,1000}$/.test(value)
const isPosition = (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= 0
const next: Expectation = [
  'next',
  (value) => value === undefined || isPosition(value),
  'a position from 0',
]

const frame: Expectation = ['frame', isName, "the frame's id, as text"]

const EXPECTED = new Map<unknown, Expectation[]>([
  ['frame', [frame, next]],
  ['amend', [frame]],
  ['piece', [['text', (text) => typeof text === 'string', 'text']]],
  ['superseded', [['event', isObject, 'an object']]],
  ['attributes', [['attributes', isObject, 'an object']]],
  [
    'plan',
    [
      ['at', isPosition, 'a position from 0'],
      ['frames', (list) => Array.isArray(list) && list.every(isObject), 'a list of frames'],
    ],
  ],
  ['draws', [['draws', (list) => Array.isArray(list) && list.every(isObject), 'a list of draws']]],
  ['conditions', [['conditions', isObject, 'an object']]],
  ['global', [['event', isObject, 'an object'], next]],
])

/** Checks what a player sent. One bad event refuses the request, so that nothing is half stored. */
export function readEvents(body: unknown): IncomingEvent[] {
  if (!isObject(body) || !Array.isArray(body.events))
    throw invalid('"events" has to be a list.', 'events')
  return body.events.map((event, index) => {
    if (!isObject(event)) throw invalid('An event has to be an object.', `events.${index}`)
    return readEvent(event, `events.${index}`)
  })
}

function readEvent(event: JsonObject, place: string): IncomingEvent {
  const { limits } = settings
  const expectations: Expectation[] = [
    ['seq', (seq) => isPosition(seq) && seq !== 0, 'a whole number from 1'],
    ['type', (type) => isName(type) && String(type).length <= 100, 'a short text'],
    ...(EXPECTED.get(event.type) ?? []),
  ]
  for (const [field, fits, wanted] of expectations) {
    if (!fits(event[field])) throw invalid(`"${field}" has to be ${wanted}.`, `${place}.${field}`)
  }
  if (Number(event.seq) > limits.sessionEvents) {
    throw tooLarge(
      `The limit of events in a session is ${describeLimit(limits, 'sessionEvents')}.`,
      `${place}.seq`
    )
  }
  if (nestsDeeper(event, MOST_DEPTH))
    throw invalid(`The limit for nesting in an event is ${MOST_DEPTH} deep.`, place)

  const body = JSON.stringify(event)
  if (Buffer.byteLength(body) > limits.eventBytes) {
    throw tooLarge(
      `This event is larger than the limit of ${describeLimit(limits, 'eventBytes')}.`,
      place
    )
  }
  return { event: event as SessionEvent, body }
}
