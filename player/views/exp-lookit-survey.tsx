import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { survey } from '#protocol/frames/survey'
import type { ViewProps } from '../engine/frame.js'
import { readSurveyForm } from '#protocol/frames/survey_form'
import { useForm } from '../parts/form.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'

export { survey as definition }

export default function Survey({ frame }: ViewProps<typeof survey>): VNode {
  const { formSchema, showPreviousButton, nextButtonText } = frame.parameters
  const written = useMemo(() => readSurveyForm(formSchema), [])
  const form = useForm(written, frame.visit.earlier?.formData)
  Object.assign(frame.data, { formSchema, formData: form.data })
  return (
    <>
      {written.title && (
        <h2>
          <Html inline text={written.title} />
        </h2>
      )}
      <Html text={written.description} />
      {written.questions.map(form.field)}
      <Navigation
        frame={frame}
        previous={showPreviousButton}
        label={nextButtonText}
        onNext={() => form.submit(frame.next)}
      />
    </>
  )
}
