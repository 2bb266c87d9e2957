import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import {
  type Question,
  type SurveyForm,
  answerError,
  formData,
  startingAnswers,
  visibleQuestions,
} from '#protocol/frames/survey_form'
import { type JsonObject, dictionary } from '#protocol/json'
import { QuestionField, focusFirstError } from './question.js'

export interface Form {
  data: JsonObject
  /** The participant has tried to go on while something is wrong. */
  refused: boolean
  field(question: Question): VNode | null
  /** Calls `then` if every answer is valid, and otherwise shows what is wrong. */
  submit(then: () => void): void
}

/** `saved` is what the form held when it was last left. */
export function useForm(form: SurveyForm, saved: unknown): Form {
  const [checked, setChecked] = useState(false)
  const [answers, setAnswers] = useState<JsonObject>(() =>
    Object.assign(dictionary(), startingAnswers(form, saved))
  )
  const shown = visibleQuestions(form, answers)
  const valid = shown.every((question) => !answerError(question, answers[question.name]))
  return {
    data: formData(form, answers),
    refused: checked && !valid,
    field: (question) =>
      shown.includes(question) ? (
        <QuestionField
          key={question.name}
          question={question}
          type={['email', 'date'].find((format) => format === question.schema.format)}
          value={answers[question.name]}
          error={checked ? answerError(question, answers[question.name]) : null}
          onAnswer={(value) =>
            setAnswers((before) => Object.assign(dictionary(), before, { [question.name]: value }))
          }
        />
      ) : null,
    submit(then) {
      if (valid) return then()
      setChecked(true)
      focusFirstError()
    },
  }
}

export function formOf(questions: (Question | null)[]): SurveyForm {
  return {
    title: '',
    description: '',
    questions: questions.filter((question) => question !== null),
  }
}
