import type { Program } from '#protocol/generator'
import type { JsonObject } from '#protocol/json'
import type { Admission, Briefing } from '#protocol/play_api'
import { StudyError } from '#protocol/problems'
import { Run, type Visit } from '#protocol/run'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { answerFrame } from '#simulation/answers'
import { call } from '#simulation/http'

export interface Venue {
  /** The bare play host. */
  playUrl: string
  protocol: Program
  /** The kit and the study's own frames, if it has any. */
  code: string[]
  /** The video that stands in for each recording. */
  clip: Uint8Array
}

/** A protocol that loops on `selectNextFrame` may never let a simulated participant out. */
const MOST_REPEATS = 200
const MOST_SECONDS = 86_400

/** Takes a session from its ticket to its end, through the routes that a player uses. */
export async function takePart(
  { playUrl, protocol, code, clip }: Venue,
  entry: { ticket: string } | { study: string }
): Promise<string> {
  const { id, token } = await call<Admission>('POST', `${playUrl}/play/v1/sessions`, null, entry)
  const api = <T>(method: string, path: string, body?: object): Promise<T> =>
    call<T>(method, `${playUrl}/play/v1/sessions/${id}/${path}`, token, body)
  const { context, limits } = await api<Briefing>('GET', 'context')

  using scripts = await QuickJsScripts.create(limits, code)
  const run = new Run({ program: protocol, context, scripts, limits })
  const flush = async (): Promise<void> => {
    const events = run.takeEvents()
    if (events.length) await api('POST', 'events', { events })
  }
  let clock = Date.parse(context.pastSessions[0].createdOn)

  async function record(visit: Visit, consent: boolean): Promise<JsonObject> {
    const path = `recordings/${Math.round(clock)}_${run.log.sequence.length}`
    const { name } = await api<{ name: string }>('PUT', path, {
      frame: visit.id,
      consent,
      type: 'video/webm',
    })
    await api('PUT', `${path}/chunks/0`, clip)
    await api('POST', `${path}/finish`, { chunks: 1 })
    return { videoId: name, videoList: [name] }
  }

  try {
    await run.start((deal) =>
      api<{ choice: number }>('POST', 'assignments', deal).then(({ choice }) => choice)
    )
    for (let visit; (visit = run.enter());) {
      if (visit.id.endsWith(`-repeat-${MOST_REPEATS}`))
        throw new StudyError(`The study keeps coming back to the frame "${visit.id}".`)
      const {
        type,
        data,
        seconds: wanted,
        events = [],
        records,
        skips,
        namesVideos,
      } = answerFrame(visit.frame, context, run.own)
      const seconds = Math.min(Math.max(Number(wanted) || 0, 0), MOST_SECONDS)
      const video = records
        ? await record(visit, type === 'CONSENT')
        : namesVideos && { videoId: null, videoList: [] }
      const eventTimings = [...events, 'nextFrame'].map((name, index, all) => ({
        eventType: `${visit.frame.kind}:${name}`,
        timestamp: new Date(clock + (seconds * 1000 * (index + 1)) / all.length).toISOString(),
      }))
      clock += seconds * 1000
      const saved = { ...data, ...video, eventTimings, frameDuration: seconds }
      if (skips) run.step(visit, type, saved, 1)
      else run.advance(visit, type, saved)
      await flush()
    }
  } finally {
    await flush()
  }
  return id
}
