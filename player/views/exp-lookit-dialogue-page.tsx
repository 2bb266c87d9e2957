import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { dialoguePage } from '#protocol/frames/story_pages'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { useWhen } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { Media } from '../parts/media.js'
import { Navigation } from '../parts/navigation.js'
import { Strip, placed } from '../parts/stage.js'
import { Trial } from '../parts/trial.js'

export { dialoguePage as definition }

type Props = ViewProps<typeof dialoguePage>

export default function DialoguePage({ frame }: Props): VNode {
  const { nPhase, nTrial } = frame.parameters
  Object.assign(frame.data, {
    nPhase,
    nTrial,
    currentlyHighlighted: frame.data.currentlyHighlighted ?? null,
  })
  return (
    <Trial frame={frame} background="black">
      <Scene frame={frame} />
    </Trial>
  )
}

function Scene({ frame }: Props): VNode {
  const { parameters: given, assets } = frame
  const tracks = given.audioSources
    .map(({ sources }) => assets.audio(sources))
    .filter(({ length }) => length)
  const [track, setTrack] = useState(0)
  const [heard, setHeard] = useState(false)
  const [speaker, setSpeaker] = useState<(typeof given.images)[number] | null>(null)
  const [spoken, setSpoken] = useState<string[]>([])
  const [chosen, setChosen] = useState<string | null>(null)
  const owed = given.images.filter(
    ({ id, requireAudio, imageAudio }) => requireAudio && imageAudio.length && !spoken.includes(id)
  )
  const ready = heard && !owed.length && (!given.isChoiceFrame || chosen !== null)

  useWhen(track >= tracks.length, () => {
    frame.event('completeMainAudio')
    setHeard(true)
  })
  useWhen(ready && given.autoProceed, frame.next)

  function click(image: NonNullable<typeof speaker>): void {
    frame.event(given.isChoiceFrame ? 'clickSpeaker' : 'playSpeakerAudio', { imageId: image.id })
    if (given.isChoiceFrame) setChosen((frame.data.currentlyHighlighted = image.id))
    if (image.imageAudio.length) setSpeaker(image)
  }

  function finishSpeaking(): void {
    setSpoken([...spoken, speaker!.id])
    setSpeaker(null)
  }

  return (
    <>
      <div class="room">
        <div class="sheet" style={{ background: 'white' }}>
          {given.backgroundImage && (
            <img class="backdrop" src={assets.image(given.backgroundImage)} alt="" />
          )}
          {given.images.map((image) => (
            <button
              class={
                image.id === (speaker?.id ?? chosen) ? 'placed character lit' : 'placed character'
              }
              style={placed(image)}
              data-image={image.id}
              data-animation={image.animate}
              data-todo={heard && !speaker && owed.includes(image) ? 'click' : undefined}
              disabled={
                !heard || Boolean(speaker) || !(given.isChoiceFrame || image.imageAudio.length)
              }
              onClick={() => click(image)}
            >
              <Html inline class="speech" text={image.text} />
              <img src={assets.image(image.src)} alt={image.id} />
            </button>
          ))}
        </div>
      </div>
      {track < tracks.length && (
        <Media
          key={track}
          autoplay
          sources={tracks[track]}
          onEnd={() => setTrack(track + 1)}
          onFail={() => setTrack(track + 1)}
        />
      )}
      {speaker && (
        <Media
          key={speaker.id}
          autoplay
          sources={assets.audio(speaker.imageAudio)}
          onStart={() => frame.event('startSpeakerAudio', { imageId: speaker.id })}
          onEnd={finishSpeaking}
          onFail={finishSpeaking}
        />
      )}
      <Strip parentText={given.parentTextBlock}>
        {!given.autoProceed && (
          <Navigation frame={frame} previous={given.showPreviousButton} disabled={!ready}>
            {given.showReplayButton && tracks.length > 0 && (
              <button class="button" onClick={() => setTrack(0)}>
                {t('Replay')}
              </button>
            )}
          </Navigation>
        )}
      </Strip>
    </>
  )
}
