import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { storyPage } from '#protocol/frames/story_pages'
import type { ViewProps } from '../engine/frame.js'
import { expandImages } from '#protocol/frames/images_audio'
import { Pictures } from '../parts/pictures.js'
import { Trial } from '../parts/trial.js'

export { storyPage as definition }

export default function StoryPage({ frame }: ViewProps<typeof storyPage>): VNode {
  const { parameters: given, assets } = frame
  const images = useMemo(() => expandImages(given.images, assets), [])
  const tracks = given.audioSources.map(({ audioId, sources, highlights }) => ({
    sources: assets.audio(sources),
    highlights: highlights.map(({ range, image }) => ({ range, imageId: image })),
    onStart: () => frame.event('startAudioSegment', { currentAudioSegment: audioId }),
  }))
  return (
    <Trial frame={frame} background={given.backgroundColor}>
      <Pictures frame={frame} images={images} tracks={tracks} />
    </Trial>
  )
}
