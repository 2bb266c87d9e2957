import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { stimuliPreview } from '#protocol/frames/stimuli_preview'
import type { ViewProps } from '../engine/frame.js'
import { Blocks } from '../parts/blocks.js'
import { Html } from '../parts/html.js'
import { Media } from '../parts/media.js'
import { Navigation } from '../parts/navigation.js'

export default function StimuliPreview({ frame }: ViewProps<typeof stimuliPreview>): VNode {
  const { parameters: given, assets } = frame
  const [index, setIndex] = useState(-1)
  const stimulus = given.stimuli[index]

  function show(next: number, event: string): void {
    frame.event(event)
    if (next === given.stimuli.length) frame.next()
    else setIndex(next)
  }

  function start(): void {
    show(0, 'startPreview')
    // A failure is logged, and the preview is still worth seeing.
    if (given.doRecording) frame.startRecording().catch(console.warn)
  }

  if (!stimulus) {
    return (
      <>
        <Blocks blocks={given.blocks} />
        <Navigation
          frame={frame}
          previous={given.showPreviousButton}
          label={given.previewButtonText}
          onNext={start}
        >
          {!given.requirePreview && (
            <button class="button" onClick={frame.next}>
              <Html inline text={given.skipButtonText} />
            </button>
          )}
        </Navigation>
      </>
    )
  }

  return (
    <>
      <figure key={index} class="stimulus">
        <figcaption>
          <p class="hint">
            {index + 1} of {given.stimuli.length}
          </p>
          <Html text={stimulus.caption} />
        </figcaption>
        {stimulus.image && <img src={assets.image(stimulus.image)} alt="" />}
        <Media video controls autoplay sources={assets.video(stimulus.video)} />
        <Media controls autoplay sources={assets.audio(stimulus.audio)} />
      </figure>
      <Navigation
        frame={frame}
        label={given.nextStimulusText}
        onNext={() => show(index + 1, 'nextStimulus')}
      >
        {index > 0 && (
          <button class="button" onClick={() => show(index - 1, 'previousStimulus')}>
            <Html inline text={given.previousStimulusText} />
          </button>
        )}
      </Navigation>
    </>
  )
}
