import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { enterFullscreen } from '#protocol/frames/tasks/set_up'
import type { ViewProps } from '../engine/frame.js'
import { fullscreen } from '../engine/fullscreen.js'
import { useElapsed, useWhen } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'

export { enterFullscreen as definition }

export default function EnterFullscreen({
  frame,
}: ViewProps<typeof enterFullscreen>): VNode | null {
  const { content, buttonText, delayMs, keepFullscreen } = frame.parameters
  const [asked, setAsked] = useState(false)
  useWhen(useElapsed(delayMs, asked), () => {
    Object.assign(frame.data, { fullscreen: fullscreen.active, keepFullscreen })
    fullscreen.held = { keep: keepFullscreen && fullscreen.active }
    frame.next()
  })

  // Where the browser has no fullscreen, or refuses it, the study goes on and the data says so.
  async function enter(): Promise<void> {
    await document.documentElement.requestFullscreen?.().catch(() => {})
    setAsked(true)
  }
  if (asked) return null
  return (
    <div class="panel">
      <Html text={content} />
      <Navigation frame={frame} label={buttonText} onNext={enter} />
    </div>
  )
}
