import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { webcamDisplay } from '#protocol/frames/camera'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { useSignal } from '../engine/signal.js'
import { Blocks } from '../parts/blocks.js'
import { useWhen } from '../parts/hooks.js'
import { Navigation } from '../parts/navigation.js'
import { Webcam } from '../parts/webcam.js'

export { webcamDisplay as definition }

export default function WebcamDisplay({ frame }: ViewProps<typeof webcamDisplay>): VNode {
  const { blocks, startRecordingAutomatically, showPreviousButton, nextButtonText } =
    frame.parameters
  const { camera } = frame.engine
  const [recording, setRecording] = useState(false)
  useSignal(camera.changed)
  useWhen(startRecordingAutomatically && Boolean(camera.stream), () =>
    frame.startRecording().then(() => setRecording(true), console.warn)
  )
  return (
    <>
      <div class="stimulus">
        <Webcam camera={camera} />
      </div>
      <div role="status">
        {recording && camera.stream && <p class="error live">{t('Recording')}</p>}
      </div>
      <Blocks blocks={blocks} />
      <Navigation frame={frame} previous={showPreviousButton} label={nextButtonText} />
    </>
  )
}
