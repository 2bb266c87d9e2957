import * as z from 'zod/mini'
import { t } from '../language.js'
import { defineFrame } from './frame.js'
import { html, navigation } from './parameters.js'
import { answer } from './survey.js'
import { type Question, type SurveyForm, fixedQuestion, formData } from './survey_form.js'

export function moodForm(): SurveyForm {
  const options = [...'1234567'].map((value) => ({ value, label: value }))
  const scale = (name: string, label: string): Question =>
    fixedQuestion(name, label, 'radio', { options })
  const time = (name: string, label: string, more = {}): Question =>
    fixedQuestion(name, label, 'text', {
      help: t('Hours and minutes, such as 1:30'),
      schema: { pattern: '^\\d{1,2}:[0-5]\\d$' },
      ...more,
    })
  const schedules = [
    { value: 'no', label: t('No') },
    { value: 'yes', label: t('Yes') },
    { value: 'yes-overdue', label: t('Yes, and a nap is overdue') },
  ]
  const questions = [
    scale('rested', t('Your child, from tired (1) to rested (7)')),
    scale('healthy', t('Your child, from ill (1) to healthy (7)')),
    scale('childHappy', t('Your child, from fussy (1) to happy (7)')),
    scale('active', t('Your child, from calm (1) to active (7)')),
    scale('energetic', t('You, from tired (1) to energetic (7)')),
    scale('ontopofstuff', t('You, from overwhelmed (1) to on top of things (7)')),
    scale('parentHappy', t('You, from upset (1) to happy (7)')),
    time('napWakeUp', t('How long ago did your child last wake up?')),
    fixedQuestion('usualNapSchedule', t('Does your child have regular nap times?'), 'radio', {
      options: schedules,
    }),
    time('nextNap', t('How long is it until the next nap?'), {
      dependsOn: [['usualNapSchedule', ['yes']]],
    }),
    time('lastEat', t('How long ago did your child last eat or drink?')),
    fixedQuestion('doingBefore', t('What was your child doing just before this?'), 'text'),
  ]
  return { title: t('How are you both doing?'), description: '', questions }
}

export const mood = defineFrame({
  kind: 'exp-lookit-mood-questionnaire',
  parameters: { ...navigation, introText: html() },
  data: Object.fromEntries(moodForm().questions.map(({ name }) => [name, z.optional(z.string())])),
  simulate(_, { random }) {
    const form = moodForm()
    const answers = form.questions.map((question) => [
      question.name,
      question.schema.pattern
        ? `${random.int(0, 3)}:${random.pick(['00', '15', '30', '45'])}`
        : answer(question, random),
    ])
    return {
      data: formData(form, Object.fromEntries(answers)) as Record<string, string>,
      seconds: random.int(30, 90),
    }
  },
})
