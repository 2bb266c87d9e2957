import type { ComponentChildren, VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { expandImages, imagesAudio, savedImages } from '#protocol/frames/images_audio'
import type { ViewProps } from '../engine/frame.js'
import { useStart } from '../parts/hooks.js'
import { Pictures } from '../parts/pictures.js'
import { Trial } from '../parts/trial.js'

export { imagesAudio as definition }

export default function ImagesAudio({
  frame,
  beside,
}: ViewProps<typeof imagesAudio> & { beside?(started: boolean): ComponentChildren }): VNode {
  const { parameters: given, assets } = frame
  const images = useMemo(() => expandImages(given.images, assets), [])
  const track = {
    sources: assets.audio(given.audio),
    highlights: given.highlights,
    onStart: () => frame.event('startAudio'),
  }
  useStart(() => {
    const audioPlayed = track.sources[0]?.src ?? null
    Object.assign(frame.data, {
      images: savedImages(images),
      audioPlayed,
      selectedImage: null,
      correctImageSelected: null,
    })
  })
  return (
    <Trial frame={frame} background={given.backgroundColor}>
      <Pictures frame={frame} images={images} tracks={[track]} beside={beside} />
    </Trial>
  )
}
