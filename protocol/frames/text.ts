import { defineFrame } from './frame.js'
import { block, list, navigation } from './parameters.js'
import { readingTime } from './reading_time.js'

export const textFrame = defineFrame({
  kind: 'exp-lookit-text',
  parameters: { blocks: list(block), ...navigation },
  data: {},
  stimuli: ({ blocks }) => blocks.map(({ image }) => image?.src ?? ''),
  simulate: ({ blocks }, { random }) => ({ data: {}, seconds: readingTime(blocks, random) }),
})
