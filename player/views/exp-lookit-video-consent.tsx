import type { VNode } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import { consentForm, consentFormText } from '#protocol/frames/consent_form'
import type { videoConsent } from '#protocol/frames/video_consent'
import type { ViewProps } from '../engine/frame.js'
import { useSignal } from '../engine/signal.js'
import { useElapsed, useWhen } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { Media } from '../parts/media.js'
import { Navigation } from '../parts/navigation.js'
import { Webcam } from '../parts/webcam.js'

const SHORTEST_CLIP_MS = 2000

type Step = 'ready' | 'starting' | 'recording' | 'recorded' | 'watched' | 'sending'

export default function VideoConsent({ frame }: ViewProps<typeof videoConsent>): VNode {
  const {
    camera,
    connection: { outbox },
  } = frame.engine
  const form = useMemo(() => consentForm(frame.parameters), [])
  const text = (frame.data.consentFormText = consentFormText(form))
  const [step, setStep] = useState<Step>('ready')
  const [clip, setClip] = useState('')
  const [failure, setFailure] = useState('')
  const longEnough = useElapsed(SHORTEST_CLIP_MS, step === 'recording')
  useSignal(camera.changed)
  useSignal(outbox.changed)
  // Consent that the lab cannot watch is no consent, so the clip has to arrive first.
  useWhen(step === 'sending' && !outbox.uploads.pending, frame.next)

  async function record(): Promise<void> {
    setStep('starting')
    setFailure('')
    setClip('')
    try {
      const recorder = await frame.startRecording()
      if (!recorder) return
      setStep('recording')
      await recorder.stopped
      if (camera.isLost || !recorder.clip.size)
        throw new Error('The camera stopped during the recording. Please record it again.')
      setClip(URL.createObjectURL(recorder.clip))
      setStep('recorded')
    } catch (error) {
      setFailure((error as Error).message)
      setStep('ready')
    }
  }

  const watched = (): void => setStep((now) => (now === 'recorded' ? 'watched' : now))
  return (
    <div class="halves consent">
      <section aria-label="Consent form">
        {form.sections.map(({ title, text: body }) => (
          <>
            {title && <h2>{title}</h2>}
            <Html text={body} />
          </>
        ))}
        <a
          href={`data:text/plain;charset=utf-8,${encodeURIComponent(text.toWellFormed())}`}
          download="consent-form.txt"
          onClick={() => frame.event('downloadConsentForm')}
        >
          Download this form
        </a>
      </section>
      <section class="card" aria-label="Your consent">
        <h2>Record your consent</h2>
        <p>If you agree, start the recording and read this aloud, or sign it:</p>
        <Html class="note busy emph" text={form.statement} />
        {frame.parameters.prompt_all_adults && (
          <p>
            Each other adult who will be on camera should also say that they have read the form and
            agree.
          </p>
        )}
        {clip ? (
          <Media
            key={clip}
            video
            controls
            label="Your clip"
            sources={[{ src: clip, type: '' }]}
            required={step === 'recorded'}
            onStart={watched}
            onFail={watched}
          />
        ) : (
          <Webcam camera={camera} />
        )}
        <div role="status">
          {step === 'recording' && <p class="error">● Recording</p>}
          {step === 'recorded' && <p>Play the clip, to check that you can be seen and heard.</p>}
          {step === 'sending' && !outbox.uploads.trouble && <p>Sending your clip…</p>}
          {step === 'sending' && outbox.uploads.trouble && (
            <p class="note bad">
              Your clip has not been received yet. {outbox.uploads.trouble.message}{' '}
              <button class="link" onClick={() => outbox.retry()}>
                Try again
              </button>
            </p>
          )}
          {failure && <p class="note bad">{failure}</p>}
        </div>
        <Navigation frame={frame} disabled={step !== 'watched'} onNext={() => setStep('sending')}>
          {step === 'recording' ? (
            <button
              class="button danger"
              data-todo="click"
              disabled={!longEnough}
              onClick={() => frame.stopRecording()}
            >
              Stop
            </button>
          ) : (
            <button
              class={clip ? 'button' : 'button primary'}
              data-todo={clip ? undefined : 'click'}
              disabled={!camera.stream || step === 'starting' || step === 'sending'}
              onClick={record}
            >
              {clip ? 'Record again' : 'Record'}
            </button>
          )}
        </Navigation>
      </section>
    </div>
  )
}
