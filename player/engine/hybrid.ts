import { answerWith } from '#protocol/frames/answer'
import type { Actor } from '#protocol/frames/frame'
import type { JsonObject } from '#protocol/json'
import type { Visit } from '#protocol/run'
import { Decider } from '#protocol/simulation/decider'
import { playFrame } from '#protocol/simulation/play_frame'
import { persist, sessionRequest } from '../session/http.js'
import type { Engine } from './engine.js'
import { pageScripts } from './scripts.js'
import { loadKind } from './views.js'

/** Plays a frame by simulation, and says so, or leaves it to the researcher. */
export type Autopilot = (visit: Visit) => Promise<boolean>

/** A loop of simulated frames must not lock the page. */
const MOST_IN_A_ROW = 10_000

/** The server gives the study's simulate.ts to a preview's session, and to no other. */
export async function autopilot(engine: Engine): Promise<Autopilot> {
  const { run, connection } = engine
  const { context } = connection.briefing
  const { script } = await persist(
    () => sessionRequest<{ script?: string[] }>(connection.session, 'GET', 'simulation'),
    console.warn
  )
  const decider = script && new Decider(pageScripts, script, context.seed)
  if (decider) {
    const drawn = (await decider.participants(1)) ?? [{ index: 0 }]
    decider.state = drawn[context.seed % drawn.length]
  }

  let inARow = 0
  return async (visit) => {
    const { frame } = visit
    inARow = frame.simulate === true || decider?.covers(frame) ? inARow + 1 : 0
    if (!inARow || ['exp-live', 'exp-chain-trials'].includes(frame.kind)) return false
    if (inARow > MOST_IN_A_ROW)
      throw new Error(`The study keeps coming back to the frame "${frame.id}".`)

    const { definition } = await loadKind(frame.kind)
    const survey = 'surveyJson' in frame ? await import('survey-core') : undefined
    const holds = (expression: string, values: JsonObject): boolean =>
      new survey!.ConditionRunner(expression).runValues({ ...values })
    const attempt = (decide?: Actor['decide']) =>
      answerWith(definition, frame, context, { decide, holds, timeline: run.timeline })
    const answer = await (decider ? decider.answer(frame, attempt) : attempt())
    if (answer.ends) return false
    engine.save(() => playFrame(run, visit, answer, Date.now(), { simulated: true }))
    if (answer.refusal) throw new Error(answer.refusal)
    return true
  }
}
