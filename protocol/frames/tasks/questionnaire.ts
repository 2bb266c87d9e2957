import * as z from 'zod/mini'
import { type JsonObject, dictionary, isObject } from '../../json.js'
import type { Random } from '../../random.js'
import { type Actor, type Voice, defineFrame } from '../frame.js'
import { anyObject } from '../parameters.js'
import { simulatedVoice } from './voice.js'

export const VOICE_QUESTION = 'voicerecorder'
const NO_ANSWER = ['html', 'image', 'expression', 'file', 'signaturepad']
const MOST_ITEMS = 100

export const questionnaire = defineFrame({
  kind: 'exp-task-questionnaire',
  parameters: { surveyJson: z._default(anyObject, {}), theme: z.optional(anyObject) },
  data: { answers: anyObject },
  warnings: ({ surveyJson }) =>
    childrenOf(surveyJson).length ? [] : ['"surveyJson" has no "pages" or "elements".'],
  table: { name: 'session' },
  decisions: ['answerQuestion', 'respondTTS', 'respondBase64'],
  simulate({ surveyJson }, actor) {
    const { random, decide, holds } = actor
    const answers = dictionary<unknown>()
    const voices: Voice[] = []
    const visit = (element: JsonObject): void => {
      const { visibleIf, visible, name, valueName = name } = element
      const shown =
        typeof visibleIf === 'string' && holds ? holds(visibleIf, answers) : visible !== false
      if (!shown || NO_ANSWER.includes(String(element.type))) return
      if (!element.type || element.type === 'panel') return childrenOf(element).forEach(visit)
      const usual = element.type === VOICE_QUESTION ? undefined : randomAnswer(element, random)
      const decided =
        element.type === VOICE_QUESTION
          ? spokenTo(element, actor, voices)
          : decide('answerQuestion', element)
      const value = decided ? decided.value : usual
      if (value !== undefined && value !== null) answers[String(valueName)] = value
    }
    visit(surveyJson)
    return {
      data: { answers: { ...answers } },
      voices,
      seconds: 2 + Object.keys(answers).length * random.int(3, 12),
    }
  },
})

function spokenTo(question: JsonObject, actor: Actor, voices: Voice[]): { value: unknown } {
  const [value, voice] = simulatedVoice(question, actor, actor.random.int(3000, 15_000))
  voices.push(voice)
  return { value }
}

function childrenOf({ pages, elements, questions }: JsonObject): JsonObject[] {
  return objects(pages ?? elements ?? questions)
}

function objects(list: unknown): JsonObject[] {
  return Array.isArray(list) ? list.filter(isObject) : []
}

/** SurveyJS writes a choice as its value, as `value|text`, or as an object. */
function valuesOf(list: unknown): unknown[] {
  return (Array.isArray(list) ? list : []).map((item) =>
    isObject(item) ? item.value : typeof item === 'string' ? item.split('|')[0] : item
  )
}

function steps(from: unknown, to: unknown, step: unknown, random: Random): number {
  const count = Math.floor((Number(to) - Number(from)) / Number(step) + 1e-9)
  return Number((Number(from) + random.int(0, count) * Number(step)).toFixed(10))
}

function randomAnswer(question: JsonObject, random: Random): unknown {
  const { type, rows, columns, min = 0, max = 100 } = question
  const choices = valuesOf(question.choices)
  const each = (names: unknown[], answer: (index: number) => unknown): JsonObject =>
    Object.fromEntries(names.map((name, index) => [name, answer(index)]))
  const form = (fields: JsonObject[], usual: JsonObject = {}): JsonObject =>
    each(
      fields.map(({ name }) => name),
      (index) =>
        randomAnswer(
          {
            ...usual,
            ...fields[index],
            ...(fields[index].cellType ? { type: fields[index].cellType } : {}),
          },
          random
        )
    )
  const cells = (): JsonObject =>
    form(objects(columns), {
      type: question.cellType ?? 'dropdown',
      choices: question.choices,
    })
  const times = (count: unknown, make: () => unknown): unknown[] =>
    Array.from({ length: Math.min(Number(count) || 1, MOST_ITEMS) }, make)

  switch (type) {
    case 'radiogroup':
    case 'dropdown':
    case 'buttongroup':
      return random.pick(choices)
    case 'imagepicker':
      return question.multiSelect ? [random.pick(choices)] : random.pick(choices)
    case 'checkbox':
    case 'tagbox':
      return random
        .shuffle(choices)
        .slice(
          0,
          random.int(
            Number(question.minSelectedChoices) || 1,
            Number(question.maxSelectedChoices) || choices.length
          )
        )
    case 'ranking':
      return random.shuffle(choices)
    case 'boolean':
      return random.pick([question.valueTrue ?? true, question.valueFalse ?? false])
    case 'rating': {
      const { rateValues, rateMin = 1, rateStep = 1, rateCount = 5 } = question
      const { rateMax = Number(rateMin) + (Number(rateCount) - 1) * Number(rateStep) } = question
      return rateValues
        ? random.pick(valuesOf(rateValues))
        : steps(rateMin, rateMax, rateStep, random)
    }
    case 'slider': {
      const points = [0, 1].map(() => steps(min, max, question.step ?? 1, random))
      return question.sliderType === 'range' ? points.sort((a, b) => a - b) : points[0]
    }
    case 'matrix':
      return each(valuesOf(rows), () => random.pick(valuesOf(columns)))
    case 'matrixdropdown':
      return each(valuesOf(rows), cells)
    case 'matrixdynamic':
      return times(question.rowCount ?? 2, cells)
    case 'paneldynamic':
      return times(question.panelCount, () =>
        form(
          objects(question.templateElements).filter((one) => !NO_ANSWER.includes(String(one.type)))
        )
      )
    case 'multipletext':
      return form(objects(question.items))
    default:
      return randomText(question, random)
  }
}

const TYPED = new Map<unknown, string>(
  Object.entries({
    'email': 'simulated@example.org',
    'url': 'https://example.org',
    'date': '2020-01-01',
    'datetime-local': '2020-01-01T12:00',
    'month': '2020-01',
    'week': '2020-W01',
    'time': '12:00',
    'color': '#336699',
    'tel': '5550100',
  })
)

function randomText(question: JsonObject, random: Random): unknown {
  const rule = (type: string): JsonObject | undefined =>
    objects(question.validators).find((one) => one.type === type)
  const { inputType = rule('email') ? 'email' : rule('numeric') ? 'number' : 'text' } = question
  if (inputType === 'number' || inputType === 'range') {
    const {
      min = rule('numeric')?.minValue ?? 0,
      max = rule('numeric')?.maxValue ?? Number(min) + 100,
    } = question
    return steps(min, max, Number(question.step) || 1, random)
  }
  if (TYPED.has(inputType)) return question.min ?? question.max ?? TYPED.get(inputType)
  return `Simulated answer ${random.int(1, 999)}`
    .padEnd(Math.min(Number(rule('text')?.minLength) || 0, 10_000), '.')
    .slice(0, Number(question.maxLength ?? rule('text')?.maxLength) || Infinity)
}
