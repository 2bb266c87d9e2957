import type { ComponentChildren, VNode } from 'preact'
import type { startRecording } from '#protocol/frames/camera'
import type { ParametersOf } from '#protocol/frames/frame'
import type { Frame } from '../engine/frame.js'
import { Media } from './media.js'

type Parameters = Omit<ParametersOf<typeof startRecording>, 'waitForVideoMessage'>

/** Something for the child to look at while a session recording starts or stops. */
export function Interlude({
  frame,
  children,
}: {
  frame: Frame<Parameters, unknown>
  children?: ComponentChildren
}): VNode {
  const { parameters: given, assets } = frame
  return (
    <div class="trial whole" style={{ background: given.backgroundColor }}>
      <div class="cover">
        {given.image ? (
          <img src={assets.image(given.image)} alt="" data-animation={given.imageAnimation} />
        ) : (
          <Media video autoplay loop sources={assets.video(given.video)} />
        )}
        {children}
      </div>
    </div>
  )
}
