import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { t } from '#protocol/language'
import type { AnyFrame } from '../engine/frame.js'
import { useSignal } from '../engine/signal.js'
import { useElapsed, useWhen } from './hooks.js'
import { Media } from './media.js'
import { Webcam } from './webcam.js'

const SHORTEST_CLIP_MS = 2000

type Step = 'ready' | 'starting' | 'recording' | 'recorded' | 'watched'

export interface Clip {
  watched: boolean
  /** The camera or the clip, and what to do next. */
  screen: VNode
  button: VNode
}

/** A clip that is recorded and then played back. Each take is a file of its own. */
export function useClip(frame: AnyFrame, { required = true, locked = false } = {}): Clip {
  const { camera } = frame.engine
  const [step, setStep] = useState<Step>('ready')
  const [clip, setClip] = useState('')
  const [failure, setFailure] = useState('')
  const longEnough = useElapsed(SHORTEST_CLIP_MS, step === 'recording')
  useSignal(camera.changed)

  async function record(): Promise<void> {
    setStep('starting')
    setFailure('')
    setClip('')
    try {
      const recorder = await frame.startRecording({ playback: true })
      if (!recorder) return
      setStep('recording')
      await recorder.stopped
      if (camera.isLost || !recorder.clip.size)
        throw new Error(t('The camera stopped during the recording. Please record it again.'))
      setClip(URL.createObjectURL(recorder.clip))
      setStep('recorded')
    } catch (error) {
      setFailure((error as Error).message)
      setStep('ready')
    }
  }

  const watched = (): void => setStep((now) => (now === 'recorded' ? 'watched' : now))
  const screen = (
    <>
      {clip ? (
        <Media
          key={clip}
          video
          controls
          label={t('Your clip')}
          sources={[{ src: clip, type: '' }]}
          required={step === 'recorded'}
          onStart={watched}
          onFail={watched}
        />
      ) : (
        <Webcam camera={camera} />
      )}
      <div role="status">
        {step === 'recording' && <p class="error live">{t('Recording')}</p>}
        {step === 'recorded' && (
          <p>{t('Play the clip, to check that you can be seen and heard.')}</p>
        )}
        {failure && <p class="note bad">{failure}</p>}
      </div>
    </>
  )
  const button =
    step === 'recording' ? (
      <button
        class="button danger"
        data-todo="click"
        disabled={!longEnough}
        onClick={() => frame.stopRecording()}
      >
        {t('Stop')}
      </button>
    ) : (
      <button
        class={clip ? 'button' : 'button primary'}
        data-todo={required && !clip ? 'click' : undefined}
        disabled={!camera.stream || step === 'starting' || locked}
        onClick={record}
      >
        {clip ? t('Record again') : t('Record')}
      </button>
    )
  return { watched: step === 'watched', screen, button }
}

/** Consent that the lab cannot watch is no consent, so this waits until the server has the clip. */
export function Delivery({ frame, onDelivered }: { frame: AnyFrame; onDelivered(): void }): VNode {
  const { outbox } = frame.engine.connection
  const { pending, trouble } = outbox.uploads
  useSignal(outbox.changed)
  useWhen(!pending, onDelivered)
  return (
    <div role="status">
      {trouble ? (
        <p class="note bad">
          {t('Your clip has not been received yet.')} {trouble.message}{' '}
          <button class="link" onClick={() => outbox.retry()}>
            {t('Try again')}
          </button>
        </p>
      ) : (
        <p>{t('Sending your clip…')}</p>
      )}
    </div>
  )
}
