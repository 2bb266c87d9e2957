import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { videoPreview } from '#protocol/frames/stimuli_preview'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { TextBlock } from '../parts/blocks.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { Slideshow } from '../parts/slideshow.js'

export { videoPreview as definition }

export default function VideoPreview({ frame }: ViewProps<typeof videoPreview>): VNode {
  const { parameters: given, assets } = frame
  const [accepted, setAccepted] = useState(!given.prompt)
  const slides = given.videos.map(({ caption, sources, imgSrc, src, type }) => ({
    caption,
    image: assets.image(imgSrc),
    video: src ? [{ src, type }] : assets.video(sources),
    audio: [],
  }))
  return (
    <>
      {typeof given.text === 'object' ? (
        <TextBlock block={given.text} />
      ) : (
        <Html text={given.text ?? ''} />
      )}
      {accepted ? (
        <Slideshow
          frame={frame}
          slides={slides}
          first={given.index}
          record={given.doRecording}
          labels={{ next: t('Next'), previous: t('Previous') }}
        />
      ) : (
        <Navigation frame={frame} label={given.prompt} onNext={() => setAccepted(true)} />
      )}
    </>
  )
}
