import { createRequire } from 'node:module'
import type { SessionContext } from '#protocol/context'
import { type Answer, type Means, answerWith } from '#protocol/frames/answer'
import { FRAMES } from '#protocol/frames/index'
import type { JsonObject } from '#protocol/json'
import { STAGE } from '#protocol/jspsych'
import { type OwnApi, ownAnswer } from '#protocol/own'
import { StudyError } from '#protocol/problems'
import type { PlannedFrame } from '#protocol/resolver/resolve'

/** A simulated participant's answer to a built-in frame, or to one of the study's own. */
export function answerFrame(
  frame: PlannedFrame,
  context: SessionContext,
  own?: OwnApi,
  means: Means = {}
): Answer {
  const definition = FRAMES.get(frame.kind)
  if (definition) return answerWith(definition, frame, context, { holds, ...means })
  if (own?.list().frames[frame.kind]) return ownAnswer(own, frame, context, means.decide)
  if (frame.kind === STAGE)
    throw new StudyError('A jsPsych study cannot be simulated. Try it in a preview.')
  throw new StudyError(`This player has no frame of the kind "${frame.kind}".`)
}

/** SurveyJS is slow to load, so that waits until a question has a condition. */
function holds(expression: string, values: JsonObject): boolean {
  const { ConditionRunner } = createRequire(import.meta.url)(
    'survey-core'
  ) as typeof import('survey-core')
  return new ConditionRunner(expression).runValues({ ...values })
}
