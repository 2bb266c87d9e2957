import { type JsonObject, isObject } from '../json.js'
import type { SessionLog } from '../session_log.js'
import { nameOf } from './control.js'

/** One showing of a frame, as a study's functions and its tables see it. */
export interface FrameRecord {
  id: string
  /** Its position in the plan, which repeats in a loop. */
  index: number
  trialNumber: number
  /** Whole milliseconds since the first frame began. */
  start: number
  end: number
  duration: number
  type: string
  name: string
  responseData: JsonObject
  metadata: JsonObject
}

/** What the player adds to a frame's own data. */
const ADDED =
  /^(eventTimings|frame(Duration|Type)|generatedProperties|tables?|csv|metadata|storeUpdates|position|answeredBy|simulated|saveFailed)$/

/** A frame that keeps its answers by name has them in `answers`, where no name can clash. */
export function responseOf(data: JsonObject): JsonObject {
  if (isObject(data.answers)) return data.answers
  return Object.fromEntries(Object.entries(data).filter(([key]) => !ADDED.test(key)))
}

function timesOf(data: unknown): { start: number; duration: number } {
  const { eventTimings, frameDuration } = isObject(data) ? data : ({} as JsonObject)
  const duration = Math.round(Number(frameDuration) * 1000) || 0
  const last = Array.isArray(eventTimings) ? eventTimings.at(-1) : undefined
  return { start: Date.parse(last?.timestamp) - duration, duration }
}

/** The record of the frame that was, or is about to be, saved at this place of the sequence. */
export function recordOf(
  log: SessionLog,
  place: number,
  id = log.sequence[place],
  saved = log.expData[id],
  type = log.kinds[id] ?? ''
): FrameRecord {
  const data = isObject(saved) ? saved : { value: saved }
  const { start: began, duration } = timesOf(data)
  const start = place ? began - timesOf(log.expData[log.sequence[0]]).start || 0 : 0
  return {
    ...{ id, index: Number.parseInt(id), trialNumber: place + 1 },
    ...{ start, end: start + duration, duration, type, name: nameOf(id) },
    responseData: responseOf(data),
    metadata: isObject(data.metadata) ? data.metadata : {},
  }
}
