import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { iframe } from '#protocol/frames/pages'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { useElapsed } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'

export { iframe as definition }

const LOAD_PATIENCE_MS = 3000
const SECOND_THOUGHT_MS = 2000

export default function Iframe({ frame }: ViewProps<typeof iframe>): VNode {
  const given = frame.parameters
  const { briefing, session } = frame.engine.connection
  const [loaded, setLoaded] = useState(false)
  const [warned, setWarned] = useState(false)
  const waited = useElapsed(LOAD_PATIENCE_MS)
  const sure = useElapsed(SECOND_THOUGHT_MS, warned)

  const address = URL.canParse(given.iframeSrc, location.href)
    ? new URL(given.iframeSrc, location.href)
    : null
  address?.searchParams.set('child', briefing.child_hashed_id)
  address?.searchParams.set('response', session.id)
  const src = given.iframeSrc && address?.protocol.startsWith('http') ? address.href : undefined

  return (
    <>
      <Html text={given.instructionText} />
      <iframe
        title={briefing.study.name}
        src={src}
        style={{ width: given.iframeWidth, height: given.iframeHeight }}
        sandbox="allow-scripts allow-forms allow-same-origin allow-popups allow-modals allow-downloads"
        onLoad={() => setLoaded(true)}
      />
      <Html text={given.optionalText} />
      {given.optionalExternalLink && (
        <p>
          <a href={src} target="_blank" rel="noopener noreferrer">
            {t('Open this part in a new tab')}
          </a>
        </p>
      )}
      <div role="alert">{warned && <Html class="note warn" text={given.warningMessageText} />}</div>
      <Navigation
        frame={frame}
        label={given.nextButtonText}
        disabled={warned ? !sure : !loaded && !waited}
        onNext={() => (warned ? frame.next() : setWarned(true))}
      />
    </>
  )
}
