import type { VNode } from 'preact'
import { earlyVideo } from '#protocol/frames/pages'
import type { ViewProps } from '../engine/frame.js'
import { Media } from '../parts/media.js'
import { Navigation } from '../parts/navigation.js'

export { earlyVideo as definition }

export default function Video({ frame }: ViewProps<typeof earlyVideo>): VNode {
  const { sources, autoplay, showPreviousButton, nextButtonText } = frame.parameters
  return (
    <>
      <div class="stimulus">
        <Media video controls autoplay={autoplay} sources={sources} />
      </div>
      <Navigation frame={frame} previous={showPreviousButton} label={nextButtonText} />
    </>
  )
}
