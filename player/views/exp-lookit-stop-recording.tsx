import type { VNode } from 'preact'
import { stopRecording } from '#protocol/frames/camera'
import type { ViewProps } from '../engine/frame.js'
import { useStart } from '../parts/hooks.js'
import { Interlude } from '../parts/interlude.js'

export { stopRecording as definition }

export default function StopRecording({ frame }: ViewProps<typeof stopRecording>): VNode {
  useStart(() => {
    if (!frame.engine.recordings.session?.running) frame.event('warningNoActiveSessionRecording')
    void frame.stopSessionRecording().then(frame.next)
  })
  return <Interlude frame={frame} />
}
