import type { SessionContext } from '#protocol/context'
import { type Answer, answerWith } from '#protocol/frames/answer'
import { FRAMES } from '#protocol/frames/index'
import type { OwnApi } from '#protocol/own'
import { STAGE } from '#protocol/jspsych'
import { StudyError } from '#protocol/problems'
import type { PlannedFrame } from '#protocol/resolver/resolve'

/** A simulated participant's answer to a built-in frame, or to one of the study's own. */
export function answerFrame(frame: PlannedFrame, context: SessionContext, own?: OwnApi): Answer {
  const definition = FRAMES.get(frame.kind)
  if (definition) return answerWith(definition, frame, context)
  if (own?.list().frames[frame.kind]) return own.answer(frame, context)
  if (frame.kind === STAGE)
    throw new StudyError('A jsPsych study cannot be simulated. Try it in a preview.')
  throw new StudyError(`This player has no frame of the kind "${frame.kind}".`)
}
