import type { SessionContext } from '#protocol/context'
import { Assets } from '#protocol/frames/assets'
import { type FrameDefinition, type Simulated, readParameters } from '#protocol/frames/frame'
import { FRAMES } from '#protocol/frames/index'
import type { JsonObject } from '#protocol/json'
import { StudyError } from '#protocol/problems'
import { Random } from '#protocol/random'
import type { PlannedFrame } from '#protocol/resolver/resolve'

/** What a simulated participant does in a frame. It depends on the seed and the frame's id alone. */
export function answerFrame(
  frame: PlannedFrame,
  context: SessionContext
): Simulated<JsonObject> & { definition: FrameDefinition } {
  const definition = FRAMES.get(frame.kind)
  if (!definition) throw new StudyError(`This player has no frame of the kind "${frame.kind}".`)
  const { parameters } = readParameters(definition, frame)
  const random = new Random(context.seed, `${frame.id}/answer`)
  return {
    definition,
    ...definition.simulate(parameters, { random, context, assets: new Assets(parameters) }),
  }
}
