import type { Answer } from '../frames/answer.js'
import type { JsonObject } from '../json.js'
import type { Run, Visit } from '../run.js'

const MOST_SECONDS = 86_400

/** Saves a simulated answer as a view would, from the time `clock`. Gives the time at its end. */
export function playFrame(
  run: Run,
  visit: Visit,
  answer: Answer,
  clock: number,
  more: JsonObject
): number {
  const { type, data, events = [], skips, ends, refusal, storeUpdates, namesVideos } = answer
  const milliseconds = Math.round(
    1000 * Math.min(Math.max(Number(answer.seconds) || 0, 0), MOST_SECONDS)
  )
  const eventTimings = [...events, refusal ? 'refused' : 'nextFrame'].map((name, index, all) => ({
    eventType: `${visit.frame.kind}:${name}`,
    timestamp: new Date(clock + (milliseconds * (index + 1)) / all.length).toISOString(),
  }))
  const saved = {
    ...data,
    ...(namesVideos && { videoId: null, videoList: [] }),
    ...(storeUpdates && { storeUpdates }),
    ...{ ...more, eventTimings, frameDuration: milliseconds / 1000 },
  }
  if (refusal) run.save(visit, 'DEFAULT', saved)
  else if (ends) run.end(visit, saved)
  else if (skips) run.step(visit, type, saved, 1)
  else run.advance(visit, type, saved)
  return clock + milliseconds
}
