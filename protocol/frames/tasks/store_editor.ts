import * as z from 'zod/mini'
import { t } from '../../language.js'
import type { Timeline } from '../../timeline/timeline.js'
import { fieldsOf, secondsOf } from '../answer.js'
import { defineFrame } from '../frame.js'
import { anyObject, html, list, numeric, text } from '../parameters.js'

const field = z.object({
  type: z._default(z.enum(['string', 'integer', 'float', 'boolean']), 'string'),
  storeKey: z.string(),
  label: text(),
  prompt: html(),
  defaultValue: z.optional(z.union([z.string(), z.number(), z.boolean()])),
  min: z.optional(numeric),
  max: z.optional(numeric),
  minLength: z.optional(numeric),
  maxLength: z.optional(numeric),
  validate: text(),
})
export type Field = z.output<typeof field>

export function startingValues(fields: Field[], timeline?: Timeline): Record<string, unknown> {
  const store = timeline?.store ?? {}
  const blank = ({ type }: Field): unknown =>
    type === 'boolean' ? false : type === 'string' ? '' : null
  return Object.fromEntries(
    fields.map((one) => [
      one.storeKey,
      Object.hasOwn(store, one.storeKey) ? store[one.storeKey] : (one.defaultValue ?? blank(one)),
    ])
  )
}

/** What to tell the participant, or nothing if the value will do. */
export function fieldError(one: Field, value: unknown, timeline?: Timeline): string | undefined {
  const { type, min = -Infinity, max = Infinity, minLength = 0, maxLength = Infinity } = one
  if (type === 'integer' || type === 'float') {
    if (typeof value !== 'number') return t('Please enter a number.')
    if (type === 'integer' && !Number.isInteger(value)) return t('Please enter a whole number.')
    if (value < min) return t('Please enter {n} or more.', { n: min })
    if (value > max) return t('Please enter {n} or less.', { n: max })
  } else if (type === 'string') {
    if (String(value).length < minLength)
      return t('Please write at least {n} characters.', { n: minLength })
    if (String(value).length > maxLength)
      return t('Please write at most {n} characters.', { n: maxLength })
  }
  if (!one.validate || !timeline) return undefined
  const verdict = timeline.call(one.validate, [value], `validate of the field "${one.storeKey}"`)
  if (typeof verdict === 'string') return verdict || undefined
  return verdict === false ? t('Please write this in the form that is asked for.') : undefined
}

export const storeEditor = defineFrame({
  kind: 'exp-task-store-editor',
  parameters: {
    title: text(),
    description: html(),
    fields: list(field),
    saveButtonText: html(() => t('Continue')),
  },
  data: { answers: anyObject },
  table: { name: 'storeui' },
  decisions: ['respond'],
  simulate(parameters, { decide, timeline }) {
    const { fields } = parameters
    const decided = decide('respond', parameters)
    const given = {
      ...startingValues(fields, timeline),
      ...(decided && fieldsOf(decided, 'respond')),
    }
    const answers = Object.fromEntries(
      fields.map(({ storeKey, type, min, max = 0 }) => [
        storeKey,
        given[storeKey] ?? (type === 'string' ? '' : (min ?? Math.min(0, max))),
      ])
    )
    const [refusal] = fields.flatMap((one) => {
      const error = fieldError(one, answers[one.storeKey], timeline)
      return error
        ? [`The field "${one.storeKey}" refuses ${JSON.stringify(answers[one.storeKey])}: ${error}`]
        : []
    })
    return {
      data: { answers },
      storeUpdates: answers,
      refusal,
      seconds: secondsOf(decided, 2 + 3 * fields.length),
    }
  },
})
