import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { observation } from '#protocol/frames/camera'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { useSignal } from '../engine/signal.js'
import { Blocks } from '../parts/blocks.js'
import { useElapsed, useStart, useWhen } from '../parts/hooks.js'
import { Navigation } from '../parts/navigation.js'
import { Webcam } from '../parts/webcam.js'

export { observation as definition }

export default function Observation({ frame }: ViewProps<typeof observation>): VNode {
  const given = frame.parameters
  const { camera } = frame.engine
  const [state, setState] = useState<'stopped' | 'starting' | 'recording'>('stopped')
  const [secondsBefore, setSecondsBefore] = useState(0)
  const [hidden, setHidden] = useState(given.hideWebcam)
  const recording = state === 'recording'
  const enough =
    useElapsed((given.recordingRequired - secondsBefore) * 1000, recording) ||
    secondsBefore >= given.recordingRequired

  async function record(): Promise<void> {
    setState('starting')
    const recorder = await frame.startRecording({ apart: true }).catch(() => null)
    if (!recorder) return setState('stopped')
    const start = performance.now()
    setState('recording')
    await recorder.stopped
    setSecondsBefore((before) => before + (performance.now() - start) / 1000)
    setState('stopped')
  }

  function toggle(): void {
    frame.event(hidden ? 'showWebcam' : 'hideWebcam')
    setHidden(!hidden)
  }

  useSignal(camera.changed)
  useStart(() => given.hideWebcam && frame.event('webcamHidden'))
  useWhen(
    Boolean(camera.stream) && (given.startRecordingAutomatically || given.hideControls),
    record
  )
  useWhen(useElapsed(given.recordSegmentLength * 1000, recording), () => {
    frame.event('recorderTimeout')
    void frame.stopRecording()
  })

  return (
    <>
      <div class="halves">
        <div>
          <Blocks blocks={given.blocks} />
        </div>
        <div class="card">
          <div hidden={hidden && Boolean(camera.stream)}>
            <Webcam camera={camera} />
          </div>
          <div role="status">
            {recording ? <p class="error live">{t('Recording')}</p> : <p>{t('Not recording')}</p>}
          </div>
          {!given.hideControls && (
            <div class="navigation">
              <button class="button" onClick={toggle}>
                {hidden ? t('Show the picture') : t('Hide the picture')}
              </button>
              {recording ? (
                <button class="button danger" onClick={() => frame.stopRecording()}>
                  {t('Stop')}
                </button>
              ) : (
                <button
                  class="button primary"
                  data-todo={enough ? undefined : 'click'}
                  disabled={!camera.stream || state === 'starting'}
                  onClick={record}
                >
                  {t('Record')}
                </button>
              )}
            </div>
          )}
        </div>
      </div>
      {!enough && (
        <p class="hint">
          {t('Please record for at least {n} seconds.', { n: given.recordingRequired })}
        </p>
      )}
      <Navigation
        frame={frame}
        previous={given.showPreviousButton}
        label={given.nextButtonText}
        disabled={!enough && !(given.hideControls && secondsBefore)}
      />
    </>
  )
}
