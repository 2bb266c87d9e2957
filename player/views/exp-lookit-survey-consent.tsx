import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { surveyConsent, consentQuestions } from '#protocol/frames/survey_consent'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { TextBlock } from '../parts/blocks.js'
import { formOf, useForm } from '../parts/form.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'

export { surveyConsent as definition }

export default function SurveyConsent({ frame }: ViewProps<typeof surveyConsent>): VNode {
  const given = frame.parameters
  const questions = useMemo(() => consentQuestions(given), [])
  const form = useForm(formOf(questions), frame.visit.earlier)
  Object.assign(frame.data, { items: frame.visit.frame.items ?? [] }, form.data)
  return (
    <>
      <h2>{given.title || t('Consent form')}</h2>
      {questions.map((question, index) =>
        question ? form.field(question) : <TextBlock block={given.items[index]} />
      )}
      <div role="alert">
        {form.refused && <Html class="error" text={given.formValidationText} />}
      </div>
      <Navigation
        frame={frame}
        previous={given.showPreviousButton}
        label={given.nextButtonText}
        onNext={() => form.submit(frame.next)}
      />
    </>
  )
}
