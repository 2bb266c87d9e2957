import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { videoConsent } from '#protocol/frames/video_consent'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { consentForm } from '#protocol/frames/consent_form'
import { RecordedConsent, siteFormFor } from '../parts/consent.js'

export { videoConsent as definition }

export default function VideoConsent({ frame }: ViewProps<typeof videoConsent>): VNode {
  const given = frame.parameters
  const form = useMemo(
    () => siteFormFor(frame, given.template, 'consent') ?? consentForm(given),
    []
  )
  return (
    <RecordedConsent frame={frame} form={form}>
      {given.prompt_all_adults && (
        <p>
          {t(
            'Each other adult who will be on camera should also say that they have read the form and agree.'
          )}
        </p>
      )}
    </RecordedConsent>
  )
}
