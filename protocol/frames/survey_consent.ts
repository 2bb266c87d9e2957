import * as z from 'zod/mini'
import { t } from '../language.js'
import { defineFrame } from './frame.js'
import { anyObject, block, blockShape, html, list, navigation, text } from './parameters.js'
import { answer } from './survey.js'
import { type Question, fixedQuestion } from './survey_form.js'

const parameters = {
  ...navigation,
  title: text(),
  items: list(
    z.object({
      ...blockShape,
      listblocks: list(block),
      kind: text('text-block'),
      label: text(),
      question: html(),
      answers: list(text()),
    })
  ),
  checkboxValidationText: text(() => t('Please tick this box to go on.')),
  multipleChoiceValidationText: text(() => t('Please answer this question.')),
  formValidationText: html(),
}

/** For each item, its question, or null if it is only text. */
export function consentQuestions(
  given: z.output<z.ZodMiniObject<typeof parameters>>
): (Question | null)[] {
  const taken = new Set<string>()
  return given.items.map((item, index) => {
    if (item.kind !== 'checkbox-item' && item.kind !== 'multiple-choice') return null
    const stem = `answer_${item.label.replace(/\W/g, '') || index}`
    let name = stem
    for (let copy = 1; taken.has(name); copy++) name = `${stem}_${copy}`
    taken.add(name)
    if (item.kind === 'checkbox-item')
      return fixedQuestion(name, item.text, 'checkbox', {
        requiredMessage: given.checkboxValidationText,
      })
    const options = item.answers.map((value) => ({ value, label: value }))
    return fixedQuestion(name, item.question, 'radio', {
      options,
      requiredMessage: given.multipleChoiceValidationText,
    })
  })
}

export const surveyConsent = defineFrame({
  kind: 'exp-lookit-survey-consent',
  type: 'CONSENT',
  parameters,
  data: { items: z.array(anyObject) },
  simulate(given, { random }) {
    const answers = consentQuestions(given).flatMap((question) =>
      question ? [[question.name, answer(question, random)]] : []
    )
    return {
      data: { items: given.items, ...Object.fromEntries(answers) },
      seconds: 5 + given.items.length * random.int(4, 15),
    }
  },
})

export const earlyConsent = defineFrame({
  kind: 'exp-consent',
  type: 'CONSENT',
  parameters: {
    title: text(() => t('Consent form')),
    body: html(() => t('Do you want to take part in this study?')),
    consentLabel: html(() => t('I agree')),
  },
  data: { consentGranted: z.boolean() },
  simulate: (_, { random }) => ({ data: { consentGranted: true }, seconds: random.int(10, 60) }),
})
