import type { VNode } from 'preact'
import { earlyVideoConsent, ownConsentForm } from '#protocol/frames/video_consent'
import type { ViewProps } from '../engine/frame.js'
import { RecordedConsent } from '../parts/consent.js'

export { earlyVideoConsent as definition }

export default function VideoConsent({ frame }: ViewProps<typeof earlyVideoConsent>): VNode {
  return <RecordedConsent frame={frame} form={ownConsentForm(frame.parameters)} />
}
