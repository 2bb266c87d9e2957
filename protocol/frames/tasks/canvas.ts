import * as z from 'zod/mini'
import { isObject } from '../../json.js'
import { Slides, lengthOf, timeLimitOf } from '../../timeline/slides.js'
import { fieldsOf } from '../answer.js'
import { defineFrame } from '../frame.js'
import { anyObject, list, text } from '../parameters.js'
import { decidedPress, randomKey } from './keys.js'

const MOST_SLIDES = 5000

export const canvasBlock = defineFrame({
  kind: 'exp-task-canvas',
  parameters: {
    timeline: list(z.union([z.string(), anyObject])),
    width: text('100%'),
    height: text('100%'),
    backgroundColor: text('white'),
    initCanvas: text(),
  },
  data: { slides: z.array(anyObject) },
  table: { name: 'canvas', rows: ({ slides }) => slides.filter(isObject) },
  decisions: ['respondToSlide'],
  simulate({ timeline: items }, { random, decide, timeline, id }) {
    const slides = new Slides(items, id, timeline)
    let [clock, shown, refusal] = [0, 0, undefined as string | undefined]
    for (let slide; !refusal && (slide = slides.next());) {
      const limit = timeLimitOf(slide)
      const usual = {
        key: randomKey(slide.allowedKeys, random),
        reactionTime: random.int(200, 800),
      }
      const decided = usual.key === null ? undefined : decide('respondToSlide', slide)
      const given = decided ? fieldsOf(decided, 'respondToSlide') : usual
      const press = decidedPress('respondToSlide', slide.allowedKeys, given.key, given.reactionTime)
      const [key, reactionTime] =
        press[0] !== null && press[1] <= (slide.responseTimeLimit ?? limit) ? press : [null, null]
      const length = lengthOf(slide, reactionTime)
      if (length === Infinity) refusal = 'A slide waits for a key that never comes.'
      else slides.finish(slide, { start: clock, end: (clock += length), key, reactionTime })
      if (++shown > MOST_SLIDES) refusal = `The block is not over after ${MOST_SLIDES} slides.`
    }
    const { slides: done, storeUpdates } = slides.progress
    return { data: { slides: done }, storeUpdates, refusal, seconds: clock / 1000 }
  },
})
