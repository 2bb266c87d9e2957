import type { VNode } from 'preact'
import { useErrorBoundary, useRef, useState } from 'preact/hooks'
import { t } from '#protocol/language'
import type { Engine, Screen } from '../engine/engine.js'
import { fullscreen } from '../engine/fullscreen.js'
import { useSignal } from '../engine/signal.js'
import { Dialog } from './dialog.js'
import { useElapsed, useStart, useWindowEvent } from './hooks.js'
import { Message } from './message.js'

const TELL_OFFLINE_MS = 4000

/** Everything on the screen: the frame or a message, and what can appear over any frame. */
export function Shell({ engine }: { engine: Engine }): VNode | null {
  useSignal(engine.changed)
  useErrorBoundary((error) => engine.stall(error))
  const { screen, connection } = engine
  const contact = connection.briefing.study.contact_info

  switch (screen.name) {
    case 'blank':
      return null
    case 'frame':
      return <FramePage key={screen.frame} engine={engine} screen={screen} />
    case 'saving':
      return <Saving engine={engine} />
    case 'resuming':
      return (
        <Message title={t('Welcome back')}>
          <p>{t('Your answers so far are kept. You can go on where you left off.')}</p>
          <button class="button primary" data-next onClick={() => screen.go()}>
            {t('Continue the study')}
          </button>
        </Message>
      )
    case 'stuck':
      return (
        <Message title={t('The study cannot go on')}>
          <p>{t('Your answers so far are kept. Reloading the page may help.')}</p>
          <p class="note bad" data-stuck>
            {screen.reason}
          </p>
          {contact && <p>{t('If it does not, please tell the lab: {contact}', { contact })}</p>}
        </Message>
      )
  }
}

function FramePage({
  engine,
  screen: { frame, View },
}: {
  engine: Engine
  screen: Screen & { name: 'frame' }
}): VNode {
  const main = useRef<HTMLElement>(null)
  const [asking, setAsking] = useState(false)
  const { study, mode } = engine.connection.briefing
  const { progress } = frame.visit.frame
  useStart(() => {
    scrollTo(0, 0)
    main.current!.focus({ preventScroll: true })
  })
  useWindowEvent('keydown', (event) => {
    const typing =
      event.target instanceof HTMLInputElement || event.target instanceof HTMLTextAreaElement
    const asks =
      event.key === 'Escape' ||
      event.key === 'F1' ||
      (event.key === 'x' && event.ctrlKey && !typing)
    if (!asks || !engine.canExitEarly || document.querySelector('dialog[open]')) return
    event.preventDefault()
    fullscreen.leave()
    setAsking(true)
  })

  return (
    <>
      <header class="bar">
        <h1>
          {mode !== 'live' && <strong>{t('Preview')}: </strong>}
          {study.name}
        </h1>
        {engine.canExitEarly && (
          <button class="link" onClick={() => setAsking(true)}>
            {t('Leave the study')}
          </button>
        )}
        {typeof progress === 'number' && (
          <progress class="along" aria-label={t('Progress')} value={progress} />
        )}
      </header>
      <main ref={main} class="page" tabIndex={-1} data-frame={frame.id}>
        <Warnings engine={engine} />
        <View frame={frame} />
      </main>
      {!asking && <FullscreenReminder />}
      {asking && (
        <Dialog title={t('Leave the study?')} onClose={() => setAsking(false)}>
          <h2>{t('Leave the study?')}</h2>
          <p>{t('You can stop at any time. What you have done so far is kept.')}</p>
          <div class="navigation">
            <button class="button" onClick={() => frame.exitEarly()}>
              {t('Leave')}
            </button>
            <button class="button primary" autofocus onClick={() => setAsking(false)}>
              {t('Continue')}
            </button>
          </div>
        </Dialog>
      )}
    </>
  )
}

function FullscreenReminder(): VNode | null {
  useSignal(fullscreen.changed)
  // Whoever cannot use fullscreen can still close this, and go on or leave the study.
  const [closed, setClosed] = useState(false)
  if (closed || !fullscreen.held?.keep || fullscreen.active || !document.fullscreenEnabled)
    return null
  return (
    <Dialog title={t('Return to full screen')} onClose={() => setClosed(true)}>
      <button class="button primary" onClick={() => fullscreen.enter()}>
        {t('Return to full screen')}
      </button>
    </Dialog>
  )
}

function Warnings({
  engine: {
    camera,
    recordings,
    connection: { outbox },
  },
}: {
  engine: Engine
}): VNode {
  useSignal(outbox.changed)
  useSignal(camera.changed)
  const offline = useElapsed(TELL_OFFLINE_MS, Boolean(outbox.trouble))
  return (
    <div class="warnings" role="status">
      {camera.isLost && (
        <p class="note bad">
          {t(
            'The camera has stopped, so nothing is being recorded. Please check that it is connected.'
          )}
        </p>
      )}
      {!camera.isLost && recordings.sessionFailure && (
        <p class="note bad">{recordings.sessionFailure}</p>
      )}
      <Refusal reason={outbox.refusal} />
      {offline && (
        <p class="note warn quiet">
          {outbox.trouble?.message}{' '}
          {t('You can go on: your answers are kept on this device and sent later.')}
        </p>
      )}
    </div>
  )
}

function Refusal({ reason }: { reason: string }): VNode | null {
  if (!reason) return null
  return (
    <p class="note bad">
      {t('Part of an answer could not be saved. Your other answers are kept.')} {reason}
    </p>
  )
}

function Saving({
  engine: {
    connection: { outbox },
  },
}: {
  engine: Engine
}): VNode {
  useSignal(outbox.changed)
  const most = useRef(1)
  most.current = Math.max(most.current, outbox.pending)
  return (
    <Message title={t('Sending the last of your session')}>
      <p>{t('Please keep this page open. It moves on by itself when everything has arrived.')}</p>
      <Refusal reason={outbox.refusal} />
      <progress aria-label={t('Sent')} max={most.current} value={most.current - outbox.pending} />
      {outbox.trouble && (
        <>
          <p class="note warn">
            {outbox.trouble.message}{' '}
            {t(
              'Still unsent: {answers} parts of your answers, and about {seconds} seconds of video. They are kept in this browser. If you have to go, open this address again later.',
              { answers: outbox.events.pending, seconds: outbox.uploads.pending }
            )}
          </p>
          <button class="button" onClick={() => outbox.retry()}>
            {t('Try again')}
          </button>
        </>
      )}
    </Message>
  )
}
