import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { instructions } from '#protocol/frames/instructions'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { Blocks, TextBlock } from '../parts/blocks.js'
import { Html } from '../parts/html.js'
import { Media } from '../parts/media.js'
import { Navigation } from '../parts/navigation.js'
import { Webcam } from '../parts/webcam.js'

export { instructions as definition }

export default function Instructions({ frame }: ViewProps<typeof instructions>): VNode {
  const { blocks, showWebcam, webcamBlocks, showPreviousButton, nextButtonText } = frame.parameters
  const [outcomes, setOutcomes] = useState<Record<number, 'played' | 'failed'>>({})
  const [warned, setWarned] = useState(false)
  const unplayed = blocks.map(({ mediaBlock }, index) =>
    Boolean(mediaBlock?.mustPlay && mediaBlock.sources.length && !outcomes[index])
  )

  function settle(index: number, outcome: 'played' | 'failed'): void {
    if (outcome === 'failed') frame.event('failedToLoadMedia', { block: index })
    setOutcomes((before) => ({ ...before, [index]: outcome }))
  }

  function next(): void {
    if (!unplayed.includes(true)) return frame.next()
    setWarned(true)
    document.querySelector<HTMLElement>('[data-todo=play]')?.focus()
  }

  return (
    <>
      {blocks.map(({ mediaBlock: media, ...block }, index) => (
        <TextBlock block={block}>
          {media && (
            <div class="card">
              {media.title && <h2>{media.title}</h2>}
              <Media
                controls
                video={media.isVideo}
                sources={media.sources}
                label={media.title || block.title}
                required={unplayed[index]}
                onEnd={() => settle(index, 'played')}
                onFail={() => settle(index, 'failed')}
              />
              <Html text={media.text} />
              {outcomes[index] === 'failed' && (
                <p class="note warn">{t('This could not be played. You can go on without it.')}</p>
              )}
              <div role="alert">
                {warned && unplayed[index] && <Html class="error" text={media.warningText} />}
              </div>
            </div>
          )}
        </TextBlock>
      ))}
      {showWebcam && (
        <div class="halves">
          <div>
            <Blocks blocks={webcamBlocks} />
          </div>
          <Webcam camera={frame.engine.camera} />
        </div>
      )}
      <Navigation
        frame={frame}
        previous={showPreviousButton}
        label={nextButtonText}
        onNext={next}
      />
    </>
  )
}
