import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Source } from '#protocol/frames/assets'
import type { AnyFrame } from '../engine/frame.js'
import { useStart } from './hooks.js'
import { Html } from './html.js'
import { Media } from './media.js'
import { Navigation } from './navigation.js'

interface Props {
  frame: AnyFrame
  slides: { caption: string; image: string; video: Source[]; audio: Source[] }[]
  first?: number
  record: boolean
  labels: { next: string; previous: string }
}

/** Stimuli for a parent to look through. The frame ends after the last. */
export function Slideshow({ frame, slides, first = 0, record, labels }: Props): VNode {
  const [index, setIndex] = useState(first)
  const slide = slides[index]
  useStart(() => {
    frame.event('startPreview')
    // A failure is logged, and the preview is still worth seeing.
    if (record) frame.startRecording().catch(console.warn)
  })

  function go(step: number): void {
    frame.event(step > 0 ? 'nextStimulus' : 'previousStimulus')
    if (index + step >= slides.length) frame.next()
    else setIndex(index + step)
  }

  return (
    <>
      {slide && (
        <figure key={index} class="stimulus">
          <figcaption>
            <p class="hint">
              {index + 1} / {slides.length}
            </p>
            <Html text={slide.caption} />
          </figcaption>
          {slide.image && <img src={slide.image} alt="" />}
          <Media video controls autoplay sources={slide.video} />
          <Media controls autoplay sources={slide.audio} />
        </figure>
      )}
      <Navigation frame={frame} label={labels.next} onNext={() => go(1)}>
        {index > 0 && (
          <button class="button" onClick={() => go(-1)}>
            <Html inline text={labels.previous} />
          </button>
        )}
      </Navigation>
    </>
  )
}
