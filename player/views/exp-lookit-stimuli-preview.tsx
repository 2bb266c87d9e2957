import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { stimuliPreview } from '#protocol/frames/stimuli_preview'
import type { ViewProps } from '../engine/frame.js'
import { Blocks } from '../parts/blocks.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { Slideshow } from '../parts/slideshow.js'

export { stimuliPreview as definition }

export default function StimuliPreview({ frame }: ViewProps<typeof stimuliPreview>): VNode {
  const { parameters: given, assets } = frame
  const [accepted, setAccepted] = useState(false)
  if (accepted) {
    const slides = given.stimuli.map(({ caption, image, video, audio }) => ({
      caption,
      image: assets.image(image),
      video: assets.video(video),
      audio: assets.audio(audio),
    }))
    return (
      <Slideshow
        frame={frame}
        slides={slides}
        record={given.doRecording}
        labels={{ next: given.nextStimulusText, previous: given.previousStimulusText }}
      />
    )
  }
  return (
    <>
      <Blocks blocks={given.blocks} />
      <Navigation
        frame={frame}
        previous={given.showPreviousButton}
        label={given.previewButtonText}
        onNext={() => setAccepted(true)}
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
