import type { ComponentChildren, VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { TrialParameters } from '#protocol/frames/parameters'
import type { Frame } from '../engine/frame.js'
import { fullscreen } from '../engine/fullscreen.js'
import { useSignal } from '../engine/signal.js'
import { preloadImages } from '../media/preload.js'
import { useStart, useWindowEvent } from './hooks.js'
import { Html } from './html.js'
import { Media } from './media.js'

export type TrialFrame = Frame<TrialParameters, unknown>

interface Props {
  frame: TrialFrame
  background: string
  images?: string[]
  /** Where to go after a pause, if not where `frameOffsetAfterPause` says. */
  offsetAfterPause?: number
  /** Shown once images have loaded and recording has begun, and removed by a pause. */
  children: ComponentChildren
}

/** The surroundings of timed stimuli: loading, recording, fullscreen and pause. */
export function Trial({
  frame,
  background,
  images = [],
  offsetAfterPause,
  children,
}: Props): VNode {
  const given = frame.parameters
  const [phase, setPhase] = useState<'click' | 'loading' | 'running' | 'paused'>('loading')
  const [cameraFailure, setCameraFailure] = useState('')
  const run = (): void => setPhase((now) => (now === 'loading' ? 'running' : now))

  async function prepare(): Promise<void> {
    setPhase('loading')
    setCameraFailure('')
    for (const src of await preloadImages(images.filter(Boolean)))
      frame.event('failedToLoadImage', { src })
    try {
      if (given.doRecording) await frame.startRecording()
      run()
    } catch (error) {
      setCameraFailure((error as Error).message)
    }
  }

  function pause(): void {
    if (phase !== 'running') return
    frame.event('pauseStudy')
    setPhase('paused')
    void frame.stopRecording()
    if (given.stopSessionRecordingOnPause) void frame.engine.recordings.stopSession()
  }

  // Browsers play no sound on a page that nobody has touched.
  useStart(() =>
    navigator.userActivation?.hasBeenActive === false ? setPhase('click') : void prepare()
  )
  useSignal(fullscreen.changed)
  useEffect(() =>
    fullscreen.changed.listen(
      () =>
        !fullscreen.active && given.displayFullscreen && given.pauseWhenExitingFullscreen && pause()
    )
  )
  usePauseKey(given, given.allowUserPause && phase === 'running', pause)

  const outOfFullscreen =
    given.displayFullscreen && document.fullscreenEnabled && !fullscreen.active
  return (
    <div class={`trial ${fullscreen.active ? 'whole' : ''}`} style={{ background }}>
      {phase === 'running' && children}
      {phase === 'paused' && (
        <Pause frame={frame} offset={offsetAfterPause ?? given.frameOffsetAfterPause} />
      )}
      {phase === 'click' && (
        <div class="cover">
          <button
            class="button primary"
            data-todo="click"
            onClick={() => (given.displayFullscreen && fullscreen.enter(), void prepare())}
          >
            Start
          </button>
        </div>
      )}
      {phase === 'loading' && cameraFailure && (
        <div class="cover">
          <div class="card" role="alert">
            <p>{cameraFailure}</p>
            <div class="navigation">
              <button class="button" onClick={run}>
                Go on without recording
              </button>
              <button class="button primary" onClick={prepare}>
                Try again
              </button>
            </div>
          </div>
        </div>
      )}
      {phase === 'loading' &&
        !cameraFailure &&
        given.doRecording &&
        given.showWaitForRecordingMessage && (
          <div class="cover late" style={{ background: given.waitForRecordingMessageColor }}>
            <Html class="card" text={given.waitForRecordingMessage} />
          </div>
        )}
      {phase === 'running' && outOfFullscreen && (
        <div class="corner">
          {given.allowUserPause && (
            <button class="button" onClick={pause}>
              Pause
            </button>
          )}
          <button class="button" onClick={() => fullscreen.enter()}>
            Return to full screen
          </button>
        </div>
      )}
    </div>
  )
}

function Pause({ frame, offset }: { frame: TrialFrame; offset: number }): VNode {
  const { parameters: given, assets } = frame
  const [resuming, setResuming] = useState(false)
  const farewell = assets.audio(given.unpauseAudio)
  const leave = (): void => frame.resume(offset)
  function resume(): void {
    if (given.displayFullscreen) fullscreen.enter()
    if (farewell.length) setResuming(true)
    else leave()
  }
  usePauseKey(given, !resuming, resume)

  return (
    <div class="cover" style={{ background: given.pauseColor }}>
      {given.pauseImage && <img src={assets.image(given.pauseImage)} alt="" />}
      <Media video autoplay loop sources={assets.video(given.pauseVideo)} />
      {resuming ? (
        <Media key="unpause" autoplay sources={farewell} onEnd={leave} onFail={leave} />
      ) : (
        <div class="card" role="status">
          <Media autoplay sources={assets.audio(given.pauseAudio)} />
          <Html text={given.pausedText} />
          <div class="navigation">
            <button class="button" onClick={() => frame.exitEarly()}>
              Leave the study
            </button>
            <button class="button primary" data-todo="click" onClick={resume}>
              Resume
            </button>
          </div>
        </div>
      )}
    </div>
  )
}

/** The key must not also press whichever button has the focus. Enter still does that. */
function usePauseKey({ pauseKey }: TrialParameters, listening: boolean, action: () => void): void {
  const handle = (event: KeyboardEvent): void => {
    if (!listening || event.key !== pauseKey || document.querySelector('dialog[open]')) return
    event.preventDefault()
    if (event.type === 'keyup') action()
  }
  useWindowEvent('keydown', handle)
  useWindowEvent('keyup', handle)
}
