import * as z from 'zod/mini'
import type { Answer } from '#protocol/frames/answer'
import { startRecording } from '#protocol/frames/camera'
import { readParameters } from '#protocol/frames/frame'
import { Assets } from '#protocol/frames/assets'
import { FRAMES } from '#protocol/frames/index'
import { type CommonParameters, common } from '#protocol/frames/parameters'
import { videoAssent } from '#protocol/frames/video_assent'
import type { Dealer } from '#protocol/planning'
import { StudyError } from '#protocol/problems'
import { remoteValues } from '#protocol/remote_values'
import type { PlannedFrame } from '#protocol/resolver/resolve'
import { Run, type Setting, type Visit } from '#protocol/run'
import { playFrame } from '#protocol/simulation/play_frame'
import { answerFrame } from '#simulation/answers'
import type { Mind } from '#simulation/mind'
import type { Outcome } from '#simulation/participant'
import { titleOf } from '#simulation/readings'

const MOST_REPEATS = 1000
const ANY_FRAME = { parameters: z.object(common) }

/** What was noticed on the way, by all participants together. */
export class Notes {
  /** The frames that recorded before anyone had consented. */
  readonly early = new Set<string>()
  /** Each stimulus as the addresses of which one has to work, with the first frame that shows it. */
  readonly stimuli = new Map<string, { sources: string[]; frame: string }>()

  see(frame: PlannedFrame, answer: Answer, consented: boolean): void {
    const definition = FRAMES.get(frame.kind)
    const { parameters } = readParameters<CommonParameters>(definition ?? ANY_FRAME, frame)
    const records =
      answer.records ||
      answer.voices?.length ||
      frame.kind === startRecording.kind ||
      parameters.startSessionRecording
    if (records && !consented && answer.type !== 'CONSENT') this.early.add(titleOf(frame.id))

    const shown = definition?.stimuli?.(parameters, new Assets(parameters)) ?? []
    for (const one of [...shown, ...remoteValues(frame).map(({ url }) => url)]) {
      const sources = typeof one === 'string' ? [one] : one.map(({ src }) => src)
      if (sources[0] && !this.stimuli.has(sources[0]))
        this.stimuli.set(sources[0], { sources, frame: titleOf(frame.id) })
    }
  }
}

/** Takes one simulated participant through a study in memory, so that no session is left behind. */
export async function walk(
  setting: Setting,
  dealer: Dealer,
  mind: Mind,
  notes: Notes
): Promise<Outcome> {
  const run = new Run(setting)
  const { log } = run
  const ending = (deadEnd: boolean, message: string): Outcome => ({
    ...{ session: '', log },
    failure: { deadEnd, frame: log.frames[log.position]?.id, message },
  })
  let [clock, consented] = [Date.now(), false]
  try {
    await run.start(dealer)
    for (let visit: Visit | null; (visit = run.enter()); run.takeEvents()) {
      const { frame } = visit
      if (visit.id.endsWith(`-repeat-${MOST_REPEATS}`))
        return ending(true, 'The study keeps coming back to this frame.')
      const { answer } = await mind.answer(frame, (decide) =>
        answerFrame(frame, setting.context, run.own, { decide, timeline: run.timeline })
      )
      notes.see(frame, answer, consented)
      clock = playFrame(run, visit, answer, clock, {})
      if (answer.refusal) return ending(true, answer.refusal)
      if (answer.ends) break
      // A child's assent does not stand in for a parent's consent.
      consented ||= answer.type === 'CONSENT' && !answer.skips && frame.kind !== videoAssent.kind
    }
  } catch (error) {
    if (!(error instanceof StudyError)) throw error
    return ending(/without ever showing/.test(error.message), error.message)
  }
  return log.completed
    ? { session: '', log }
    : ending(true, 'The session ends without reaching its exit survey.')
}
