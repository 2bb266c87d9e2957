import type { JsonObject } from '#protocol/json'
import type { Admission, Briefing } from '#protocol/play_api'
import { StudyError } from '#protocol/problems'
import type { Protocol } from '#protocol/resolver/resolve'
import { Run, type Visit } from '#protocol/run'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { answerFrame } from '#simulation/answers'
import { call } from '#simulation/http'

export interface Venue {
  /** The bare play host. */
  playUrl: string
  protocol: Protocol
  /** The video that stands in for each recording. */
  clip: Uint8Array
}

/** A protocol that loops on `selectNextFrame` may never let a simulated participant out. */
const MOST_REPEATS = 200

/** Takes a session from its ticket to its end, through the routes that a player uses. */
export async function takePart(
  { playUrl, protocol, clip }: Venue,
  entry: { ticket: string } | { study: string }
): Promise<string> {
  const { id, token } = await call<Admission>('POST', `${playUrl}/play/v1/sessions`, null, entry)
  const api = <T>(method: string, path: string, body?: object): Promise<T> =>
    call<T>(method, `${playUrl}/play/v1/sessions/${id}/${path}`, token, body)
  const { context, limits } = await api<Briefing>('GET', 'context')

  using scripts = await QuickJsScripts.create(limits)
  const run = new Run(context, scripts)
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
    run.start(protocol, limits)
    for (let visit; (visit = run.enter());) {
      if (visit.id.endsWith(`-repeat-${MOST_REPEATS}`))
        throw new StudyError(`The study keeps coming back to the frame "${visit.id}".`)
      const { definition, data, seconds, events = [], records } = answerFrame(visit.frame, context)
      const unrecorded = 'doRecording' in definition.parameters.shape && {
        videoId: null,
        videoList: [],
      }
      const video = records ? await record(visit, definition.type === 'CONSENT') : unrecorded
      const eventTimings = [...events, 'nextFrame'].map((name, index, all) => ({
        eventType: `${definition.kind}:${name}`,
        timestamp: new Date(clock + (seconds * 1000 * (index + 1)) / all.length).toISOString(),
      }))
      clock += seconds * 1000
      run.advance(visit, definition.type, {
        ...data,
        ...video,
        eventTimings,
        frameDuration: seconds,
      })
      await flush()
    }
  } finally {
    await flush()
  }
  return id
}
