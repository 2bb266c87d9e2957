import * as z from 'zod/mini'
import { flag, html, list, number, numeric, section, text } from '../frames/parameters.js'
import { Random } from '../random.js'

export const QUERY_TYPES = [
  'text-instruction',
  'multi-choice',
  'multi-select',
  'single-slider',
  'multi-slider',
  'textbox',
  'ranking',
] as const

const MOST_CLICKS = 100

export const query = z.object({
  type: z._default(z.enum(QUERY_TYPES), 'text-instruction'),
  prompt: html(),
  tag: text(),
  option: list(text()),
  required: flag(false),
  randomize_order: flag(false),
  sampling_size: z.optional(numeric),
  answer: z.optional(z.union([numeric, z.array(numeric)])),
  feedback: html(),
  unsure_option: text(),
  slider_config: section({
    min: number(0),
    max: number(100),
    step: z.optional(numeric),
    default_value: z.optional(numeric),
    labels: list(z.object({ value: number(0), label: text() })),
    show_label_values: flag(false),
    num_clicks: number(1),
  }),
})
export type Query = z.output<typeof query>

/** A slider's number, or its numbers where it collects several. */
const rating = z.union([z.number(), z.array(z.number())])
export type Rating = z.output<typeof rating>

/** One query's answer. Options are given by their place in the file, whatever order was shown. */
export const reply = z.object({
  number: z.int(),
  type: z.enum(QUERY_TYPES),
  options: z.array(z.string()),
  shown: z.array(z.int()),
  /** For a multi-slider, a rating or null for each option. For a ranking, the first comes first. */
  value: z.nullable(z.union([z.string(), z.number(), z.array(z.nullable(rating))])),
  unsure: z.boolean(),
  correct: z.nullable(z.boolean()),
  rt: z.nullable(z.number()),
})
export type Reply = z.output<typeof reply>
export type Value = Reply['value']

/** A query as one participant gets it. */
export interface Asked extends Query {
  number: number
  shown: number[]
}

/** Gives each query a tag of its own, and draws the options to show and their order. */
export function ask(queries: Query[], seed: number, frame: string): Asked[] {
  const tags = new Set<string>()
  return queries.map((one, index) => {
    let tag = one.tag || `query_${index + 1}`
    while (tags.has(tag)) tag += `_${index + 1}`
    if (one.type !== 'text-instruction') tags.add(tag)
    const drawn = new Random(seed, `${frame}/options/${index}`).shuffle([...one.option.keys()])
    const size = one.sampling_size && one.sampling_size >= 1 ? one.sampling_size : Infinity
    const shown = drawn.slice(0, size)
    if (!one.randomize_order) shown.sort((a, b) => a - b)
    return { ...one, tag, number: index + 1, shown }
  })
}

export interface Scale {
  min: number
  max: number
  step: number
  start: number
  clicks: number
}

/** The format has no step. Whole ends and a whole start mean whole steps, unless there would be under four. */
export function scaleOf({ slider_config: config }: Query): Scale {
  const { min, default_value: given } = config
  const max = config.max > min ? config.max : min + 1
  const points = [max, given ?? min].map((point) => point - min)
  const fits = (size: number): boolean =>
    points.every((point) => Math.abs(point / size - Math.round(point / size)) < 1e-6)
  let power =
    max - min >= 3 && Number.isInteger(min) && fits(1)
      ? 0
      : Math.floor(Math.log10((max - min) / 50))
  for (let finer = 0; finer < 4 && !fits(10 ** power); finer++) power--
  const step = config.step && config.step > 0 ? config.step : Number(`1e${power}`)
  const clicks = Math.min(Math.max(Math.round(config.num_clicks), 1), MOST_CLICKS)
  const scale = { min, max, step, clicks, start: 0 }
  return { ...scale, start: snap(scale, given ?? (min + max) / 2) }
}

/** The nearest value that the slider can take. */
export function snap({ min, max, step }: Scale, value: number): number {
  const last = Math.floor((max - min) / step + 1e-6)
  const steps = Math.min(Math.max(Math.round((value - min) / step), 0), last)
  return Number((min + steps * step).toFixed(10)) || 0
}

export function isRated(one: Query, value: unknown): boolean {
  const { clicks } = scaleOf(one)
  return clicks > 1 ? Array.isArray(value) && value.length === clicks : typeof value === 'number'
}

export function isAnswered(one: Asked, value: Value): boolean {
  if (one.type === 'single-slider') return isRated(one, value)
  if (one.type === 'multi-slider')
    return Array.isArray(value) && one.shown.every((option) => isRated(one, value[option]))
  if (typeof value === 'string') return Boolean(value.trim())
  return Array.isArray(value) ? value.length > 0 : value !== null
}

export function isCorrect({ type, answer }: Query, value: Value): boolean | null {
  if (answer === undefined || value === null) return null
  const [right, given] = [[answer].flat(), [value].flat()]
  if (type === 'multi-choice') return right.includes(Number(value))
  return type === 'multi-select'
    ? String(right.sort()) === String(given.sort())
    : String(right) === String(given)
}

export function replyTo(one: Asked, value: Value, rt: number | null, unsure = false): Reply {
  const { number: place, type, option: options, shown } = one
  return { number: place, type, options, shown, value, unsure, correct: isCorrect(one, value), rt }
}
