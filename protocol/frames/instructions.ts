import * as z from 'zod/mini'
import { t } from '../language.js'
import { defineFrame } from './frame.js'
import { block, blockShape, flag, html, list, navigation, source, text } from './parameters.js'
import { readingTime } from './reading_time.js'

export const mediaBlock = z.object({
  title: text(),
  text: html(),
  sources: list(source),
  isVideo: flag(false),
  mustPlay: flag(false),
  warningText: html(() => t('Please play this to its end first.')),
})

export const instructions = defineFrame({
  kind: 'exp-lookit-instructions',
  parameters: {
    blocks: list(
      z.object({ ...blockShape, listblocks: list(block), mediaBlock: z.optional(mediaBlock) })
    ),
    showWebcam: flag(false),
    webcamBlocks: list(block),
    ...navigation,
  },
  data: {},
  stimuli: ({ blocks }) =>
    blocks.flatMap((item) => [item.image?.src ?? '', item.mediaBlock?.sources ?? []]),
  simulate: ({ blocks, webcamBlocks }, { random }) => ({
    data: {},
    seconds: readingTime([...blocks, ...webcamBlocks], random),
  }),
})
