import * as z from 'zod/mini'
import { t } from '../../language.js'
import { fieldsOf, misdecided, secondsOf } from '../answer.js'
import { defineFrame } from '../frame.js'
import { anyObject, flag, html, list, numeric, text } from '../parameters.js'
import { readingSeconds } from '../reading_time.js'
import { allowedKeys, decidedPress, randomKey } from './keys.js'

export const taskText = defineFrame({
  kind: 'exp-task-text',
  parameters: {
    content: html(),
    buttonText: html(() => t('Continue')),
    allowedKeys: allowedKeys(),
    duration: z.optional(numeric),
    centered: flag(false),
  },
  data: { key: z.nullable(z.string()), reactionTime: z.nullable(z.number()) },
  table: { name: 'text' },
  decisions: ['respond'],
  simulate(parameters, { random, decide }) {
    const { content, allowedKeys: keys, duration = Infinity } = parameters
    const timed = duration < Infinity
    const usual = {
      key: randomKey(keys, random) ?? (timed ? null : 'button'),
      reactionTime: 1000 * readingSeconds(content, random),
    }
    const decided = decide('respond', parameters)
    const given = { ...usual, ...(decided && fieldsOf(decided, 'respond')) }
    const [key, time] = decidedPress(
      'respond',
      given.key === 'button' && !timed ? true : keys,
      given.key,
      given.reactionTime
    )
    if (key !== null && time < duration)
      return { data: { key, reactionTime: time }, seconds: time / 1000 }
    if (!timed) throw misdecided('respond', given, 'a key or "button"')
    return { data: { key: null, reactionTime: null }, seconds: duration / 1000 }
  },
})

export const plainInput = defineFrame({
  kind: 'exp-task-input',
  parameters: {
    content: html(),
    placeholder: text(),
    buttonText: html(() => t('Continue')),
    required: flag(true),
  },
  data: { value: z.string() },
  table: { name: 'session' },
  decisions: ['respond'],
  simulate(parameters, { random, decide }) {
    const decided = decide('respond', parameters)
    if (decided && !['string', 'number'].includes(typeof decided.value))
      throw misdecided('respond', decided.value, 'a text')
    return {
      data: { value: String(decided?.value ?? 'simulated_input') },
      seconds: secondsOf(decided, readingSeconds(parameters.content, random) + random.int(2, 10)),
    }
  },
})

const slide = z.pipe(
  z.transform((written: unknown) => (typeof written === 'string' ? { content: written } : written)),
  z.object({
    content: html(),
    minDuration: z.optional(numeric),
    unlockKeys: allowedKeys(),
    choices: list(text()),
    answer: z.optional(numeric),
    autoAdvanceMs: z.optional(numeric),
  })
)
export type Slide = z.output<typeof slide>

const arrow = (key: string) => z._default(z.union([z.string(), z.literal(false)]), key)

export const tutorial = defineFrame({
  kind: 'exp-task-tutorial',
  parameters: {
    slides: list(slide),
    finishText: html(() => t('Start')),
    nextKey: arrow('ArrowRight'),
    backKey: arrow('ArrowLeft'),
    fadeDuration: z._default(numeric, 0.3),
  },
  data: { slides: z.array(anyObject) },
  warnings: ({ slides }) =>
    slides.flatMap(({ choices, answer }, index) =>
      answer === undefined || answer in choices
        ? []
        : [`The "answer" of slide ${index} is none of its choices, so any unlocks it.`]
    ),
  table: { name: 'session' },
  decisions: ['respondToSlide'],
  simulate(parameters, { random, decide }) {
    const slides = parameters.slides.map(
      ({ content, minDuration = 0, unlockKeys, choices, answer }, index) => {
        const decided = decide('respondToSlide', index, parameters)
        const key = randomKey(unlockKeys, random)
        return {
          duration: Math.round(
            Math.max(minDuration, 1000 * secondsOf(decided, readingSeconds(content, random)))
          ),
          ...(key !== null && { key }),
          ...(choices.length && { choices: [answer ?? random.int(0, choices.length - 1)] }),
          ...(decided && fieldsOf(decided, 'respondToSlide')),
        }
      }
    )
    return {
      data: { slides },
      seconds: slides.reduce((sum, { duration }) => sum + duration / 1000, 0),
    }
  },
})

export const prolificEnding = defineFrame({
  kind: 'exp-task-prolific-ending',
  parameters: { prolificCode: text(), content: html(() => t('Thank you!')) },
  data: {},
  simulate: () => ({ data: {}, seconds: 0, ends: true }),
})
