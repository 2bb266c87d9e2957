import type { VNode } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import type { survey } from '#protocol/frames/survey'
import {
  answerError,
  formData,
  readSurveyForm,
  visibleQuestions,
} from '#protocol/frames/survey_form'
import { type JsonObject, dictionary, isObject } from '#protocol/json'
import type { ViewProps } from '../engine/frame.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { QuestionField, focusFirstError } from '../parts/question.js'

export default function Survey({ frame }: ViewProps<typeof survey>): VNode {
  const { formSchema, showPreviousButton, nextButtonText } = frame.parameters
  const form = useMemo(() => readSurveyForm(formSchema), [formSchema])
  const [checked, setChecked] = useState(false)
  const [answers, setAnswers] = useState<JsonObject>(() => {
    const earlier = frame.visit.earlier?.formData
    const initial = Object.fromEntries(
      form.questions.map(({ name, initial: value }) => [name, value])
    )
    return Object.assign(dictionary(), isObject(earlier) ? earlier : initial)
  })
  const questions = visibleQuestions(form, answers)
  Object.assign(frame.data, { formSchema, formData: formData(form, answers) })

  function next(): void {
    if (questions.every((question) => !answerError(question, answers[question.name])))
      return frame.next()
    setChecked(true)
    focusFirstError()
  }

  return (
    <form noValidate onSubmit={(event) => event.preventDefault()}>
      {form.title && (
        <h2>
          <Html inline text={form.title} />
        </h2>
      )}
      <Html text={form.description} />
      {questions.map((question) => (
        <QuestionField
          key={question.name}
          question={question}
          type={question.schema.format === 'email' ? 'email' : undefined}
          value={answers[question.name]}
          error={checked ? answerError(question, answers[question.name]) : null}
          onAnswer={(value) =>
            setAnswers((before) => Object.assign(dictionary(), before, { [question.name]: value }))
          }
        />
      ))}
      <Navigation
        frame={frame}
        previous={showPreviousButton}
        label={nextButtonText}
        onNext={next}
      />
    </form>
  )
}
