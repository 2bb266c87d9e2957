import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { earlyConsent } from '#protocol/frames/survey_consent'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { fixedQuestion } from '#protocol/frames/survey_form'
import { formOf, useForm } from '../parts/form.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'

export { earlyConsent as definition }

export default function Consent({ frame }: ViewProps<typeof earlyConsent>): VNode {
  const { title, body, consentLabel } = frame.parameters
  const question = useMemo(
    () =>
      fixedQuestion('consentGranted', consentLabel, 'checkbox', {
        requiredMessage: t('Please tick this box to go on.'),
      }),
    []
  )
  const form = useForm(formOf([question]), frame.visit.earlier)
  Object.assign(frame.data, form.data)
  return (
    <>
      <h2>{title}</h2>
      <Html text={body} />
      {form.field(question)}
      <Navigation frame={frame} onNext={() => form.submit(frame.next)} />
    </>
  )
}
