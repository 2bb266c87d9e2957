import { type JsonObject, isObject } from '../json.js'
import { t } from '../language.js'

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
  /** Offers a way to take a choice back. */
  clearable: boolean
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
        requiredMessage: string(field.message) || t('Please answer this question.'),
        initial: schema.default,
        placeholder: string(field.placeholder),
        disabled: field.disabled === true || schema.readonly === true,
        clearable: !field.hideNone && !field.removeDefaultNone,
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
  const entries = visibleQuestions(form, answers).map(({ name, control, schema }) => {
    if (control === 'checkbox') return [name, answers[name] === true]
    // Alpaca joins several ticks into one text unless the schema asks for a list.
    return [
      name,
      control === 'checkboxes' && schema.type !== 'array'
        ? array(answers[name]).join()
        : answers[name],
    ]
  })
  return Object.fromEntries(entries.filter(([, answer]) => isAnswered(answer)))
}

/** The answers that a form starts with: those that it saved before, or else its defaults. */
export function startingAnswers({ questions }: SurveyForm, saved: unknown): JsonObject {
  const answers = questions.map(({ name, control, options, initial }) => {
    const value = isObject(saved) ? saved[name] : initial
    if (control !== 'checkboxes' || typeof value !== 'string') return [name, value]
    return [
      name,
      options
        .map((option) => option.value)
        .filter((option) => `,${value},`.includes(`,${option},`)),
    ]
  })
  return Object.fromEntries(answers)
}

/** What is wrong with an answer, in words for the participant, or null. */
export function answerError(question: Question, answer: unknown): string | null {
  const { schema, control } = question
  if (!isAnswered(answer) || (control === 'checkbox' && !answer)) {
    return question.required && !question.disabled ? question.requiredMessage : null
  }
  const below = (amount: number, bound: unknown): boolean =>
    bound !== undefined && amount < Number(bound)
  const above = (amount: number, bound: unknown): boolean =>
    bound !== undefined && amount > Number(bound)
  if (control === 'number') {
    if (typeof answer !== 'number') return t('Please enter a number.')
    if (schema.type === 'integer' && !Number.isInteger(answer))
      return t('Please enter a whole number.')
    if (below(answer, schema.minimum)) return t('Please enter {n} or more.', { n: schema.minimum })
    if (above(answer, schema.maximum)) return t('Please enter {n} or less.', { n: schema.maximum })
  } else if (Array.isArray(answer)) {
    if (below(answer.length, schema.minItems))
      return t('Please choose at least {n}.', { n: schema.minItems })
    if (above(answer.length, schema.maxItems))
      return t('Please choose at most {n}.', { n: schema.maxItems })
  } else if (typeof answer === 'string' && !question.options.length) {
    if (schema.format === 'email' && !matches('^\\s*[^\\s@]+@[^\\s@]+\\.[^\\s@]+\\s*$', answer)) {
      return t('Please enter an e-mail address, such as name@example.org.')
    }
    if (below(answer.length, schema.minLength))
      return t('Please write at least {n} characters.', { n: schema.minLength })
    if (above(answer.length, schema.maxLength))
      return t('Please write at most {n} characters.', { n: schema.maxLength })
    if (!matches(schema.pattern ?? '', answer))
      return t('Please write this in the form that is asked for.')
  }
  return null
}

/** A pattern that cannot be read must not trap a participant. */
function matches(pattern: unknown, answer: string): boolean {
  try {
    return new RegExp(String(pattern)).test(answer)
  } catch {
    return true
  }
}

/** A question that a frame asks in its own right. */
export function fixedQuestion(
  name: string,
  label: string,
  control: Control,
  more: Partial<Question> = {}
): Question {
  const [blank] = readSurveyForm({
    schema: { properties: { [name]: { required: true } } },
  }).questions
  return { ...blank, label, control, ...more }
}
