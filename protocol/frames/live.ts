import * as z from 'zod/mini'
import { EXIT_REASONS, MAIN_PART } from '../live/messages.js'
import { defineFrame } from './frame.js'
import { text } from './parameters.js'

/** Its pages come from the server, which also keeps their answers. A simulated participant plays them there. */
export const liveFrame = defineFrame({
  kind: 'exp-live',
  parameters: { part: text(MAIN_PART) },
  data: { outcome: z.enum(['finished', ...EXIT_REASONS]) },
  decisions: [],
  simulate: () => ({ data: { outcome: 'finished' as const }, seconds: 0 }),
})
