import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { prolificEnding } from '#protocol/frames/tasks/pages'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { fullscreen } from '../engine/fullscreen.js'
import { useSignal } from '../engine/signal.js'
import { useStart } from '../parts/hooks.js'
import { Html } from '../parts/html.js'

export { prolificEnding as definition }

const COMPLETION = 'https://app.prolific.com/submissions/complete?cc='

/** Nothing that lets the participant leave is shown before the server has the whole session. */
export default function ProlificEnding({ frame }: ViewProps<typeof prolificEnding>): VNode {
  const { engine, parameters } = frame
  const { outbox } = engine.connection
  const [ended, setEnded] = useState(false)
  useSignal(outbox.changed)
  useStart(async () => {
    fullscreen.held = null
    fullscreen.leave()
    await engine.recordings.stopAll()
    frame.end()
    engine.changed.fire()
    await outbox.changed.until(() => !outbox.pending)
    setEnded(true)
  })

  if (!ended) {
    return (
      <div class="panel" role="status">
        <h2>{t('Sending the last of your session')}</h2>
        <p>{t('Please keep this page open. It moves on by itself when everything has arrived.')}</p>
        <progress aria-label={t('Sent')} />
      </div>
    )
  }
  const code = parameters.prolificCode || String(frame.timeline.params.cc ?? '')
  return (
    <div class="panel" role="status" data-end>
      <Html text={parameters.content} />
      <p>{t('Your answers have been saved.')}</p>
      {code && (
        <>
          <p>
            {t('Your completion code:')} <strong class="code completion">{code}</strong>
          </p>
          <a class="button primary" href={COMPLETION + encodeURIComponent(code)} rel="noreferrer">
            {t('Return to Prolific')}
          </a>
        </>
      )}
    </div>
  )
}
