import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { startRecording } from '#protocol/frames/camera'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { CameraTrouble } from '../parts/camera_trouble.js'
import { useStart } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { Interlude } from '../parts/interlude.js'

export { startRecording as definition }

export default function StartRecording({ frame }: ViewProps<typeof startRecording>): VNode {
  const [failure, setFailure] = useState('')
  async function start(): Promise<void> {
    setFailure('')
    await frame.startSessionRecording()
    const { sessionFailure } = frame.engine.recordings
    if (sessionFailure) setFailure(sessionFailure)
    else frame.next()
  }
  useStart(start)
  return (
    <Interlude frame={frame}>
      {failure ? (
        <CameraTrouble message={failure} onRetry={start} onSkip={frame.next} />
      ) : (
        <Html
          class="card late"
          text={frame.parameters.waitForVideoMessage || t('Starting the camera…')}
        />
      )}
    </Interlude>
  )
}
