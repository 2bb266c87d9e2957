import { CHAIN_TRIALS } from '#protocol/chains/offer'
import type { Answer } from '#protocol/frames/answer'
import { liveFrame } from '#protocol/frames/live'
import type { Program } from '#protocol/generator'
import { type JsonObject, isObject } from '#protocol/json'
import type { Admission, Briefing } from '#protocol/play_api'
import { StudyError } from '#protocol/problems'
import { Run, type Visit } from '#protocol/run'
import type { SessionLog } from '#protocol/session_log'
import { playFrame } from '#protocol/simulation/play_frame'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { answerFrame } from '#simulation/answers'
import { takeChainStep } from '#simulation/chain_steps'
import { call } from '#simulation/http'
import { type LivePort, playLive, socketPort } from '#simulation/live_participant'
import { Mind, type Role } from '#simulation/mind'
import { SessionClient } from '#simulation/session_client'
import { speak } from '#simulation/speech'

export interface Venue {
  /** The bare play host. */
  playUrl: string
  protocol: Program
  /** The kit and the study's own frames, if it has any. */
  code: string[]
  /** The video that stands in for each recording. */
  clip: Uint8Array
  /** The sound that stands in for a voice. Without it, the video does. */
  tone?: Uint8Array
  /** A script's words are spoken by a program on this machine. A portal's job never does that. */
  speaks?: boolean
}

export type Entry = { ticket: string } | { study: string }

/** How one simulated session went. */
export interface Outcome {
  session: string
  log: SessionLog
  /** Why it stopped short, and at which frame. A dead end is no script's fault. */
  failure?: { deadEnd: boolean; frame?: string; message: string }
  mind?: Pick<Mind, 'used' | 'models'>
}

/** A protocol that loops may never let a simulated participant out. */
const MOST_REPEATS = 1000

class DeadEnd extends StudyError {}

/** Takes a session from its ticket to its end with the usual answers, and gives its id. */
export async function takePart(venue: Venue, entry: Entry): Promise<string> {
  const { session, failure } = await rehearse(venue, entry)
  if (failure) throw new StudyError(failure.message)
  return session
}

/** Takes a session as far as it goes, through the routes that a player uses. */
export async function rehearse(venue: Venue, entry: Entry, role?: Role): Promise<Outcome> {
  await role?.admission.turn
  const admission = await call<Admission>('POST', `${venue.playUrl}/play/v1/sessions`, null, entry)
  role?.admission.pass()
  const client = new SessionClient(venue.playUrl, admission)
  const { context, limits } = await client.call<Briefing>('GET', 'context')

  using scripts = await QuickJsScripts.create(limits, venue.code)
  const run = new Run({
    program: venue.protocol,
    context,
    scripts,
    limits,
    arrival: arrivalOf(role),
  })
  const outcome: Outcome = { session: admission.id, log: run.log }
  let clock = Date.parse(context.pastSessions[0].createdOn)

  async function record(visit: Visit, { records, type, voices = [] }: Answer): Promise<JsonObject> {
    const upload = (number: number, mime: string, bytes: Uint8Array): Promise<string> =>
      client.upload(
        `${clock}_${number}`,
        { frame: visit.id, consent: type === 'CONSENT', type: mime },
        bytes
      )
    for (const [index, { base64, words, place }] of voices.entries()) {
      const speech = words && venue.speaks ? await speak(words) : null
      const sound = base64
        ? Buffer.from(base64, 'base64')
        : (speech?.sound ?? venue.tone ?? venue.clip)
      place(
        await upload(run.log.sequence.length * 1000 + index, 'audio/webm', sound),
        speech?.milliseconds
      )
    }
    if (!records) return {}
    const name = await upload(run.log.sequence.length, 'video/webm', venue.clip)
    return { videoId: name, videoList: [name] }
  }

  let mind: Mind | undefined
  let live: LivePort | undefined
  const attend = (): LivePort => (live ??= socketPort(venue.playUrl, admission))
  try {
    await run.start(async (deal) => {
      await role?.dealing.turn
      return (await client.call<{ choice: number }>('POST', 'assignments', deal)).choice
    })
    role?.dealing.pass()
    if (run.log.frames.some(({ kind }) => kind === liveFrame.kind)) attend()
    outcome.mind = mind = new Mind(scripts, context.seed, role)
    if (mind.state) run.noteTraits('initial', mind.state)

    for (let visit: Visit | null; (visit = run.enter());) {
      const { frame } = visit
      if (visit.id.endsWith(`-repeat-${MOST_REPEATS}`))
        throw new DeadEnd(`The study keeps coming back to the frame "${visit.id}".`)
      if (frame.kind === CHAIN_TRIALS) {
        await takeChainStep(client, run, visit, clock)
        continue
      }
      const { answer, label } = await (frame.kind === liveFrame.kind
        ? playLive(attend(), frame, { mind, seed: context.seed, lull: role?.lull })
        : mind.answer(frame, (decide) =>
            answerFrame(frame, context, run.own, { decide, timeline: run.timeline })
          ))
      clock = playFrame(run, visit, answer, clock, { ...(await record(visit, answer)), ...label })
      if (answer.refusal) throw new DeadEnd(answer.refusal)
      if (answer.ends) break
      await client.send(run.takeEvents())
    }
    if (mind.state) run.noteTraits('final', mind.state)
    if (!run.log.completed) throw new DeadEnd('The session ends without its exit survey.')
  } catch (error) {
    if (!(error instanceof StudyError)) throw error
    const { message } = error
    outcome.failure = {
      deadEnd: error instanceof DeadEnd,
      frame: run.log.frames[run.log.position]?.id,
      message,
    }
    run.note({ eventType: 'error', timestamp: new Date(clock).toISOString(), message })
  } finally {
    await live?.leave(!run.log.completed)
  }
  await client.send(run.takeEvents(), { last: true })
  return outcome
}

export function arrivalOf(role?: Role): { userAgent: string; params: Record<string, string> } {
  const given = role?.traits?.urlParams
  const params = Object.entries(isObject(given) ? given : {}).map(([name, value]) => [
    name,
    String(value),
  ])
  return { userAgent: 'Simulated', params: Object.fromEntries(params) }
}
