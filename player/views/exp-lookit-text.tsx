import type { VNode } from 'preact'
import { textFrame } from '#protocol/frames/text'
import type { ViewProps } from '../engine/frame.js'
import { Blocks } from '../parts/blocks.js'
import { Navigation } from '../parts/navigation.js'

export { textFrame as definition }

export default function Text({ frame }: ViewProps<typeof textFrame>): VNode {
  const { blocks, showPreviousButton, nextButtonText } = frame.parameters
  return (
    <>
      <Blocks blocks={blocks} />
      <Navigation frame={frame} previous={showPreviousButton} label={nextButtonText} />
    </>
  )
}
