import type { ComponentChildren, VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { TrialParameters } from '#protocol/frames/parameters'
import { t } from '#protocol/language'
import type { Frame } from '../engine/frame.js'
import { fullscreen } from '../engine/fullscreen.js'
import { useSignal } from '../engine/signal.js'
import { preload } from '../media/preload.js'
import { CameraTrouble } from './camera_trouble.js'
import { useStart, useWindowEvent } from './hooks.js'
import { Html } from './html.js'
import { Media } from './media.js'

export type TrialFrame = Frame<TrialParameters, unknown>

interface Props {
  frame: TrialFrame
  background?: string
  pausable?: boolean
  onPause?(): void
  /** Shown on the pause screen. */
  pauseNote?: string
  /** Where to go after a pause, if not where `frameOffsetAfterPause` says. */
  offsetAfterPause?: number
  /** Shown once images have loaded and recording has begun, and removed by a pause. */
  children: ComponentChildren
}

/** The surroundings of timed stimuli: loading, recording, fullscreen and pause. */
export function Trial({
  frame,
  background = 'white',
  pausable = true,
  onPause,
  pauseNote = '',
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
    for (const src of await preload(frame.stimuli)) frame.event('failedToLoadStimulus', { src })
    try {
      if (given.doRecording) await frame.startRecording()
      run()
    } catch (error) {
      setCameraFailure((error as Error).message)
    }
  }

  function pause(): void {
    if (phase !== 'running' || !pausable) return
    frame.event('pauseStudy')
    onPause?.()
    setPhase('paused')
    void frame.stopRecording()
    if (given.stopSessionRecordingOnPause) void frame.stopSessionRecording()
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
        <Pause
          frame={frame}
          note={pauseNote}
          offset={offsetAfterPause ?? given.frameOffsetAfterPause}
        />
      )}
      {phase === 'click' && (
        <div class="cover">
          <button
            class="button primary"
            data-todo="click"
            onClick={() => (given.displayFullscreen && fullscreen.enter(), void prepare())}
          >
            {t('Start')}
          </button>
        </div>
      )}
      {phase === 'loading' && cameraFailure && (
        <div class="cover">
          <CameraTrouble message={cameraFailure} onRetry={prepare} onSkip={run} />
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
          {given.allowUserPause && pausable && (
            <button class="button" onClick={pause}>
              {t('Pause')}
            </button>
          )}
          <button class="button" onClick={() => fullscreen.enter()}>
            {t('Return to full screen')}
          </button>
        </div>
      )}
    </div>
  )
}

function Pause({
  frame,
  note,
  offset,
}: {
  frame: TrialFrame
  note: string
  offset: number
}): VNode {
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
          <Html text={(!fullscreen.active && given.fullscreenPausedText) || given.pausedText} />
          <Html text={note} />
          <div class="navigation">
            <button class="button" onClick={() => frame.exitEarly()}>
              {t('Leave the study')}
            </button>
            <button class="button primary" data-todo="click" onClick={resume}>
              {t('Resume')}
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
