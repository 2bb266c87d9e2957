import type { VNode } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'
import { liveFrame } from '#protocol/frames/live'
import { t } from '#protocol/language'
import type { ExitReason } from '#protocol/live/messages'
import type { ViewProps } from '../engine/frame.js'
import { attend } from '../live/attend.js'
import { Fault, LivePage } from '../live/page.js'
import { STYLE } from '../live/style.js'
import { useElapsed, useWhen } from '../parts/hooks.js'
import { Navigation } from '../parts/navigation.js'

export { liveFrame as definition }

const TELL_OFFLINE_MS = 2000

const explanations = (): Record<ExitReason, string> => ({
  waited_too_long: t('The others did not arrive in time, so this part cannot go on.'),
  group_too_small: t('Someone in your group has left, so this part cannot go on.'),
  dropped_out: t('You were away for too long, and your group could not wait.'),
  left: t('This part of the study has ended for you.'),
  ended: t('This part of the study has ended for you.'),
})

export default function Live({ frame }: ViewProps<typeof liveFrame>): VNode {
  const { engine, parameters } = frame
  const line = attend(engine)
  const [, redraw] = useState(0)
  const [entered, setEntered] = useState(false)
  useLayoutEffect(() => {
    void line.send({ type: 'enter', part: parameters.part }).then(({ errors, stale }) => {
      if (errors || stale) void engine.stall(new Error(errors?.[''][0] ?? line.refusal!.reason))
      else setEntered(true)
    })
    return line.listen(() => redraw((count) => count + 1))
  }, [])

  const view = entered ? line.view : undefined
  const finished = view?.kind === 'outside' && view.finished.includes(parameters.part)
  frame.data.outcome = finished ? 'finished' : view?.kind === 'exit' ? view.reason : 'left'
  useWhen(finished, frame.next)
  const offline = useElapsed(TELL_OFFLINE_MS, !line.connected)

  return (
    <div class="live-pages">
      <style>{STYLE}</style>
      <div role="status">
        {offline && <p class="note warn">{t('The connection is lost. Trying again…')}</p>}
        {view?.messages?.map((message) => (
          <p class="note busy">
            <strong>{t('From the lab:')}</strong> {message}
          </p>
        ))}
      </div>
      {view && 'html' in view && (
        <LivePage
          key={view.step}
          {...{ view, line }}
          mostBytes={engine.connection.briefing.limits.eventBytes}
        />
      )}
      {view?.kind === 'exit' && (
        <>
          <h2>{t('Thank you')}</h2>
          <p>{view.message || explanations()[view.reason]}</p>
          <p>{t('Your answers so far are kept.')}</p>
          <Navigation frame={frame} label={t('Continue')} />
        </>
      )}
      {view?.kind === 'fault' && (
        <>
          <Fault detail={view.detail} />
          <button class="button primary" onClick={() => line.send({ type: 'retry' })}>
            {t('Try again')}
          </button>
        </>
      )}
    </div>
  )
}
