import { type JsonObject, isObject } from '../json.js'

export type Control =
  'text' | 'textarea' | 'number' | 'radio' | 'select' | 'checkboxes' | 'checkbox'

export interface Question {
  name: string
  label: string
  help: string
  control: Control
  options: { value: unknown; label: string }[]
  required: boolean
  requiredMessage: string
  initial: unknown
  placeholder: string
  disabled: boolean
  /** The question's own part of the schema, for its bounds, format and type. */
  schema: JsonObject
  /** Shown only if each of these questions has one of its values, or any answer if none is named. */
  dependsOn: [name: string, values: unknown[]][]
}

export interface SurveyForm {
  title: string
  description: string
  questions: Question[]
}

const object = (value: unknown): JsonObject => (isObject(value) ? value : {})
const array = (value: unknown): unknown[] => (value === undefined ? [] : [value].flat())
const string = (value: unknown): string => (typeof value === 'string' ? value : '')

/** Reads a form written for Alpaca, the library behind Lookit's surveys. */
export function readSurveyForm(formSchema: JsonObject): SurveyForm {
  const root = object(formSchema.schema)
  const fields = object(object(formSchema.options).fields)
  const rank = (name: string): number => Number(object(fields[name]).order ?? 0)

  const questions = Object.entries(object(root.properties))
    .sort(([a], [b]) => rank(a) - rank(b))
    .map(([name, property]): Question => {
      const schema = object(property)
      const field = object(fields[name])
      const options = optionsOf(schema, field)
      const needs = array(object(root.dependencies)[name] ?? schema.dependencies).map(String)
      return {
        name,
        label: string(field.label) || string(schema.title) || string(field.rightLabel) || name,
        help: string(field.helper) || string(schema.description),
        control: controlOf(schema, field, options.length),
        options,
        required:
          schema.required === true ||
          array(root.required).includes(name) ||
          field.validator === 'required-field',
        requiredMessage: string(field.message) || 'Please answer this question.',
        initial: schema.default,
        placeholder: string(field.placeholder),
        disabled: field.disabled === true || schema.readonly === true,
        schema,
        dependsOn: needs.map((other) => [other, array(object(field.dependencies)[other])]),
      }
    })
  return { title: string(root.title), description: string(root.description), questions }
}

function optionsOf(schema: JsonObject, field: JsonObject): Question['options'] {
  const labels = array(field.optionLabels)
  const options = array(schema.enum ?? object(schema.items).enum).map((value, index) => ({
    value,
    label: String(labels[index] ?? value),
  }))
  // Alpaca sorts by label unless it is told not to, and participants must see the same order.
  return field.sort === false ? options : options.sort((a, b) => compare(a.label, b.label))
}

function compare(a: string, b: string): number {
  return a < b ? -1 : Number(a > b)
}

function controlOf(schema: JsonObject, field: JsonObject, options: number): Control {
  if (options) {
    if (schema.type === 'array' || field.type === 'checkbox') return 'checkboxes'
    if (field.type === 'radio' || field.type === 'select') return field.type
    return options > 3 ? 'select' : 'radio'
  }
  if (schema.type === 'boolean' || field.type === 'checkbox') return 'checkbox'
  if (schema.type === 'integer' || schema.type === 'number') return 'number'
  return field.type === 'textarea' ? 'textarea' : 'text'
}

export function isAnswered(value: unknown): boolean {
  if (typeof value === 'string') return value.trim() !== ''
  return Array.isArray(value) ? value.length > 0 : value !== undefined && value !== null
}

/** The questions to show. One that depends on a hidden question is hidden too. */
export function visibleQuestions({ questions }: SurveyForm, answers: JsonObject): Question[] {
  let shown = questions
  for (;;) {
    const names = new Set(shown.map(({ name }) => name))
    const met = ([name, values]: Question['dependsOn'][number]): boolean =>
      names.has(name) &&
      (values.length
        ? array(answers[name]).some((answer) => values.includes(answer))
        : isAnswered(answers[name]) && answers[name] !== false)
    const remaining = shown.filter(({ dependsOn }) => dependsOn.every(met))
    if (remaining.length === shown.length) return shown
    shown = remaining
  }
}

/** What is saved: the answers to the questions that are showing. */
export function formData(form: SurveyForm, answers: JsonObject): JsonObject {
  const entries = visibleQuestions(form, answers).map(({ name, control }) => [
    name,
    control === 'checkbox' ? answers[name] === true : answers[name],
  ])
  return Object.fromEntries(entries.filter(([, answer]) => isAnswered(answer)))
}

/** What is wrong with an answer, in words for the participant, or null. */
export function answerError(question: Question, answer: unknown): string | null {
  const { schema, control } = question
  if (!isAnswered(answer) || (control === 'checkbox' && !answer)) {
    return question.required && !question.disabled ? question.requiredMessage : null
  }
  if (control === 'number') {
    if (typeof answer !== 'number') return 'Please enter a number.'
    if (schema.type === 'integer' && !Number.isInteger(answer))
      return 'Please enter a whole number.'
    if (answer < Number(schema.minimum ?? -Infinity))
      return `Please enter ${schema.minimum} or more.`
    if (answer > Number(schema.maximum ?? Infinity))
      return `Please enter ${schema.maximum} or less.`
  }
  if (typeof answer === 'string' && !question.options.length) {
    if (schema.format === 'email' && !/^[^\s@]+@[^\s@]+\.[^\s@]+$/.test(answer.trim())) {
      return 'Please enter an e-mail address, such as name@example.org.'
    }
    if (answer.length < Number(schema.minLength ?? 0)) {
      return `Please write at least ${schema.minLength} characters.`
    }
    if (answer.length > Number(schema.maxLength ?? Infinity)) {
      return `Please write at most ${schema.maxLength} characters.`
    }
  }
  return null
}
