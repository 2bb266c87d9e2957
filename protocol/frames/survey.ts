import * as z from 'zod/mini'
import type { Random } from '../random.js'
import { defineFrame } from './frame.js'
import { anyObject, navigation } from './parameters.js'
import { type Question, formData, readSurveyForm } from './survey_form.js'

export const survey = defineFrame({
  kind: 'exp-lookit-survey',
  parameters: {
    formSchema: z._default(anyObject, {}),
    ...navigation,
  },
  data: { formSchema: anyObject, formData: anyObject },
  warnings: ({ formSchema }) =>
    readSurveyForm(formSchema)
      .questions.filter(
        ({ schema, options }) =>
          !options.length && (schema.type === 'object' || schema.type === 'array')
      )
      .map(
        ({ name }) => `"${name}" is a nested form or an open list, and is shown as one text box.`
      ),
  simulate: ({ formSchema }, { random }) => {
    const form = readSurveyForm(formSchema)
    const answers = form.questions.map((question) => [question.name, answer(question, random)])
    return {
      data: { formSchema, formData: formData(form, Object.fromEntries(answers)) },
      seconds: 2 + form.questions.length * random.int(3, 12),
    }
  },
})

export function answer(question: Question, random: Random): unknown {
  const { control, schema, options } = question
  if (question.disabled) return question.initial
  const values = options.map(({ value }) => value)
  switch (control) {
    case 'radio':
    case 'select':
      return random.pick(values)
    case 'checkboxes':
      return random
        .shuffle(values)
        .slice(
          0,
          random.int(Number(schema.minItems ?? 1), Number(schema.maxItems ?? values.length))
        )
    case 'checkbox':
      return question.required || random.float() < 0.5
    case 'number': {
      const min = Number(schema.minimum ?? Math.min(0, Number(schema.maximum ?? 0)))
      const max = Number(schema.maximum ?? min + 10)
      const whole = schema.type === 'integer'
      return whole
        ? random.int(Math.ceil(min), Math.floor(max))
        : min + random.float() * (max - min)
    }
    default:
      if (schema.format === 'date') return '2020-01-01'
      if (schema.format === 'email') return 'simulated@example.org'
      return `Simulated answer ${random.int(1, 999)}`
        .padEnd(Math.min(Number(schema.minLength ?? 0), 10_000), '.')
        .slice(0, Number(schema.maxLength ?? Infinity))
  }
}

export const earlySurvey = { ...survey, kind: 'exp-survey' }
