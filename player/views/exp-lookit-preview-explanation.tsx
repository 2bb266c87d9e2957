import type { VNode } from 'preact'
import { previewExplanation } from '#protocol/frames/stimuli_preview'
import type { ViewProps } from '../engine/frame.js'
import { Blocks, TextBlock } from '../parts/blocks.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'

export { previewExplanation as definition }

export default function PreviewExplanation({ frame }: ViewProps<typeof previewExplanation>): VNode {
  const { introBlock, blocks, image, previewButtonText, skipButtonText, showPreviousButton } =
    frame.parameters
  return (
    <>
      {introBlock && <TextBlock block={introBlock} />}
      {image?.src && (
        <div class="stimulus">
          <img src={image.src} alt={image.alt} />
        </div>
      )}
      <Blocks blocks={blocks} />
      <Navigation frame={frame} previous={showPreviousButton} label={previewButtonText}>
        <button class="button" onClick={() => frame.skip(2)}>
          <Html inline text={skipButtonText} />
        </button>
      </Navigation>
    </>
  )
}
