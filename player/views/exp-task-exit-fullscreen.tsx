import { exitFullscreen } from '#protocol/frames/tasks/set_up'
import type { ViewProps } from '../engine/frame.js'
import { fullscreen } from '../engine/fullscreen.js'
import { useElapsed, useStart, useWhen } from '../parts/hooks.js'

export { exitFullscreen as definition }

export default function ExitFullscreen({ frame }: ViewProps<typeof exitFullscreen>): null {
  useStart(() => {
    fullscreen.held = null
    fullscreen.leave()
  })
  useWhen(useElapsed(frame.parameters.delayMs), frame.next)
  return null
}
