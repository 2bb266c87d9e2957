import type { VNode } from 'preact'
import { info } from '#protocol/frames/pages'
import type { ViewProps } from '../engine/frame.js'
import { Blocks } from '../parts/blocks.js'
import { Navigation } from '../parts/navigation.js'

export { info as definition }

export default function Info({ frame }: ViewProps<typeof info>): VNode {
  const { title, blocks, showPreviousButton, nextButtonText } = frame.parameters
  return (
    <>
      {title && <h2>{title}</h2>}
      <Blocks blocks={blocks} />
      <Navigation frame={frame} previous={showPreviousButton} label={nextButtonText} />
    </>
  )
}
