import * as z from 'zod/mini'
import type { SessionContext } from './context.js'
import type { Choice } from './own.js'
import type { Random } from './random.js'

/** The half of `studyhall/study` that runs both in a browser and on the server. */

export { z }
export * from './sampling/helpers.js'
export { defineFrame } from './frames/frame.js'
export {
  block,
  flag,
  html,
  list,
  media,
  number,
  placement,
  section,
  text,
  trial,
} from './frames/parameters.js'

export interface RandomizerDefinition<Options = unknown> {
  sampler: string
  parameters: z.ZodMiniObject
  choose(options: Options, participant: SessionContext & { random: Random }): Choice
}

export function defineRandomizer<Shape extends z.core.$ZodLooseShape>(randomizer: {
  sampler: string
  options: Shape
  choose: RandomizerDefinition<z.output<z.ZodMiniObject<Shape>>>['choose']
}): RandomizerDefinition<z.output<z.ZodMiniObject<Shape>>> {
  return { ...randomizer, parameters: z.object(randomizer.options) }
}
