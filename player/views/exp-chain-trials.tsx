import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { type Offer, lastStep, takeOffer } from '#protocol/chains/offer'
import { chainTrials } from '#protocol/frames/chain_trials'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { useStart } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { persist, sessionRequest } from '../session/http.js'

export { chainTrials as definition }

/** Shows between a task's trials, while the server works out what comes next. */
export default function ChainTrials({ frame }: ViewProps<typeof chainTrials>): VNode {
  const { engine, parameters } = frame
  const [failed, setFailed] = useState('')

  async function ask(): Promise<void> {
    const { outbox, session } = engine.connection
    // The server reads the last answer from the log.
    await outbox.changed.until(() => !outbox.pending)
    const path = `chains/${encodeURIComponent(parameters.task)}`
    const body = JSON.stringify({ after: lastStep(engine.run, parameters.task) })
    while (engine.frame?.visit === frame.visit) {
      const offer = await persist(
        () => sessionRequest<Offer>(session, 'POST', path, body),
        console.warn
      )
      if ('frames' in offer)
        return frame.giveWay(() => takeOffer(engine.run, offer.frames, frame.visit.frame))
      if ('wait' in offer) continue
      Object.assign(frame.data, offer.result)
      if (!offer.result.failed) return frame.next()
      frame.save()
      return setFailed(offer.result.failed)
    }
  }
  useStart(() => void ask().catch((error) => engine.stall(error)))

  return failed ? (
    <div class="panel">
      <Html text={parameters.failedText} />
      <Navigation frame={frame} label={t('Continue')} onNext={() => frame.exitEarly(failed)} />
    </div>
  ) : (
    <div class="panel late" role="status">
      <Html text={parameters.waitText} />
    </div>
  )
}
