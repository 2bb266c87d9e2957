import * as z from 'zod/mini'
import { t } from '../../language.js'
import { misdecided, secondsOf } from '../answer.js'
import { defineFrame } from '../frame.js'
import { flag, html, list, number, numeric, text } from '../parameters.js'

interface Range {
  min: number
  max: number
  step: number
}

/** The nearest value that the slider can take. A step of 0 allows any. */
export function within({ min, max, step }: Range, value: number): number {
  const held = Math.max(Math.min(value, max), min)
  if (!(step > 0) || !(max > min)) return held
  const steps = Math.min(Math.round((held - min) / step), Math.floor((max - min) / step + 1e-6))
  const snapped = Number((min + steps * step).toFixed(10))
  return Number.isFinite(snapped) ? snapped : held
}

/** Which of `count` stimuli, spread evenly from end to end, is nearest to the value. */
export function stimulusAt({ min, max }: Range, value: number, count: number): number {
  return Math.round(((value - min) / (max - min)) * (count - 1)) || 0
}

export const stimulusSlider = defineFrame({
  kind: 'exp-task-slider',
  parameters: {
    content: html(),
    min: number(0),
    max: number(1),
    step: number(0),
    start: z.optional(numeric),
    reverse: flag(false),
    labels: list(text()),
    colour: text(),
    images: list(z.string()),
    sounds: list(z.string()),
    vector: list(numeric),
    activeIndex: z.optional(numeric),
    buttonText: html(() => t('Continue')),
  },
  data: { value: z.number(), start: z.number(), reverse: z.boolean(), rt: z.number() },
  stimuli: ({ images, sounds }) => [...images, ...sounds.map((src) => [{ src, type: '' }])],
  warnings: ({ min, max }) => (min < max ? [] : [`"min" (${min}) has to be below "max" (${max}).`]),
  table: { name: 'slider' },
  decisions: ['respond'],
  simulate(parameters, { random, decide }) {
    const { min, max, reverse, start = min / 2 + max / 2 } = parameters
    const share = random.float()
    const decided = decide('respond', parameters)
    if (decided && !Number.isFinite(decided.value))
      throw misdecided('respond', decided.value, 'a number')
    const value = (decided?.value as number) ?? min * (1 - share) + max * share
    const seconds = secondsOf(decided, random.int(3, 8))
    return {
      data: {
        value: within(parameters, value),
        start: within(parameters, start),
        reverse,
        rt: Math.round(1000 * seconds),
      },
      seconds,
    }
  },
})
