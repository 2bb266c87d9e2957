import type { SessionContext } from '../context.js'
import type { JsonObject } from '../json.js'
import { Random } from '../random.js'
import type { PlannedFrame } from '../resolver/resolve.js'
import type { FrameType } from '../run.js'
import { Assets } from './assets.js'
import { type FrameDefinition, type Simulated, readParameters } from './frame.js'

export interface Answer extends Simulated<JsonObject> {
  type: FrameType
  /** The frame saves the names of its recordings, even if it makes none. */
  namesVideos: boolean
}

/** What a simulated participant does in a frame. It depends on the seed and the frame's id alone. */
export function answerWith(
  definition: FrameDefinition,
  frame: PlannedFrame,
  context: SessionContext
): Answer {
  const { parameters } = readParameters(definition, frame)
  const random = new Random(context.seed, `${frame.id}/answer`)
  const simulated = definition.simulate(parameters, {
    random,
    context,
    assets: new Assets(parameters),
  })
  const rows = definition.rows?.(simulated.data, parameters)
  return {
    ...simulated,
    data: { ...simulated.data, ...(rows && { table: { kind: frame.kind, rows } }) },
    type: definition.type,
    namesVideos: definition.records,
  }
}
