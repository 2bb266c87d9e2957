import type { VNode } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import type { Source } from '#protocol/frames/assets'
import {
  type Image,
  expandImages,
  type imagesAudio,
  savedImages,
} from '#protocol/frames/images_audio'
import type { ViewProps } from '../engine/frame.js'
import { Dialog } from '../parts/dialog.js'
import { useElapsed, useStart, useWhen } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { Media } from '../parts/media.js'
import { Navigation } from '../parts/navigation.js'
import { Strip, hasText, placed } from '../parts/stage.js'
import { Trial } from '../parts/trial.js'

const CLICK_SHOWN_MS = 150

type Props = ViewProps<typeof imagesAudio>

export default function ImagesAudio({ frame }: Props): VNode {
  const { parameters: given, assets } = frame
  const images = useMemo(() => expandImages(given.images, assets), [])
  useStart(() => {
    const audioPlayed = assets.audio(given.audio)[0]?.src ?? null
    Object.assign(frame.data, {
      images: savedImages(images),
      audioPlayed,
      selectedImage: null,
      correctImageSelected: null,
    })
  })
  return (
    <Trial frame={frame} background={given.backgroundColor} images={images.map(({ src }) => src)}>
      <Running frame={frame} images={images} />
    </Trial>
  )
}

function Running({ frame, images }: Props & { images: Image[] }): VNode {
  const { parameters: given, assets } = frame
  const audio = assets.audio(given.audio)
  const [plays, setPlays] = useState(1)
  const [playing, setPlaying] = useState(audio.length > 0)
  const [heard, setHeard] = useState(!audio.length)
  const [second, setSecond] = useState(0)
  const [choice, setChoice] = useState<{ image: Image; number: number; settled: boolean } | null>(
    null
  )
  const timeUp = useElapsed(given.durationSeconds * 1000)

  const choosing = given.choiceAllowed || given.choiceRequired
  const mayChoose = heard || given.canMakeChoiceBeforeAudioFinished
  const chosenWell =
    !given.choiceRequired ||
    Boolean(choice && (choice.image.correct || !given.correctChoiceRequired))
  const ready = heard && timeUp && chosenWell && (!choice || choice.settled)

  useStart(() => {
    frame.event('displayImages')
    if (given.durationSeconds > 0) frame.event('startTimer')
  })
  useWhen(timeUp && given.durationSeconds > 0, () => frame.event('endTimer'))
  useWhen(ready, () => {
    frame.event('trialComplete')
    if (given.autoProceed) frame.next()
  })

  function endAudio(event?: string): void {
    if (event) frame.event(event)
    setPlaying(false)
    setHeard(true)
  }

  function replay(): void {
    frame.event('replayAudio')
    setPlays(plays + 1)
    setPlaying(true)
  }

  function choose(image: Image): void {
    frame.event('clickImage', { imageId: image.id, correct: image.correct })
    Object.assign(frame.data, { selectedImage: image.id, correctImageSelected: image.correct })
    endAudio()
    setChoice({ image, number: (choice?.number ?? 0) + 1, settled: false })
  }

  const lit = ({ id }: Image): boolean =>
    choice?.image.id === id ||
    (playing &&
      given.highlights.some(
        ({ imageId, range }) => imageId === id && range[0] <= second && second <= range[1]
      ))
  const hasStrip = !given.autoProceed || hasText(given.parentTextBlock)
  return (
    <>
      <div class="room" style={{ cursor: given.showCursor ? undefined : 'none' }}>
        <div
          class={given.maximizeDisplay && !hasStrip ? 'sheet maximal' : 'sheet'}
          style={{ background: given.pageColor }}
        >
          {images.map((image) => (
            <Picture
              key={image.id}
              {...{ frame, image }}
              lit={lit(image)}
              enabled={mayChoose}
              onChoose={choosing && !image.nonChoiceOption ? choose : undefined}
            />
          ))}
        </div>
        {given.showProgressBar && given.durationSeconds > 0 && (
          <div class="timer" style={{ animationDuration: `${given.durationSeconds}s` }} />
        )}
      </div>
      {playing && (
        <Media
          key={plays}
          autoplay
          sources={audio}
          onStart={() => frame.event('startAudio')}
          onTime={({ currentTime }) => given.highlights.length && setSecond(currentTime)}
          onEnd={() => endAudio('finishAudio')}
          onFail={() => endAudio('failedToStartAudio')}
        />
      )}
      {choice && !choice.settled && (
        <Feedback
          key={`choice-${choice.number}`}
          frame={frame}
          image={choice.image}
          onDone={() => setChoice({ ...choice, settled: true })}
        />
      )}
      {hasStrip && (
        <Strip parentText={given.parentTextBlock}>
          {!given.autoProceed && (
            <Navigation frame={frame} previous={given.showPreviousButton} disabled={!ready}>
              {given.showReplayButton && audio.length > 0 && (
                <button class="button" onClick={replay}>
                  Replay
                </button>
              )}
            </Navigation>
          )}
        </Strip>
      )}
    </>
  )
}

interface PictureProps extends Props {
  image: Image
  lit: boolean
  enabled: boolean
  onChoose?: (image: Image) => void
}

function Picture({ frame, image, lit, enabled, onChoose }: PictureProps): VNode | null {
  const shown = useElapsed(image.displayDelayMs)
  useWhen(shown && image.displayDelayMs > 0, () =>
    frame.event('displayImage', { imageId: image.id })
  )
  if (!shown) return null

  const style = placed(image)
  const shared = { style, 'class': `placed ${lit ? 'lit' : ''}`, 'data-image': image.id }
  const size = {
    width: style.width ? '100%' : undefined,
    height: style.height ? '100%' : undefined,
  }
  if (!onChoose)
    return (
      <div {...shared}>
        <img src={image.src} alt={image.alt} style={size} draggable={false} />
      </div>
    )
  return (
    <button {...shared} disabled={!enabled} onClick={() => onChoose(image)}>
      <img src={image.src} alt={image.alt || image.id} style={size} draggable={false} />
    </button>
  )
}

/** What follows a click: the image's own audio and text, or just a moment to see the choice. */
function Feedback({ frame, image, onDone }: Props & { image: Image; onDone(): void }): VNode {
  const sources = image.feedbackAudio as Source[]
  const about = { imageId: image.id }
  const [heard, setHeard] = useState(!sources.length)
  const [read, setRead] = useState(!image.feedbackText)
  const seen = useElapsed(CLICK_SHOWN_MS)
  useWhen(heard && read && seen, onDone)

  function dismiss(): void {
    frame.event('dismissFeedback', about)
    setRead(true)
  }

  return (
    <>
      <Media
        autoplay
        sources={sources}
        onStart={() => frame.event('startImageAudio', about)}
        onEnd={() => setHeard(true)}
        onFail={() => (frame.event('failedToStartImageAudio', about), setHeard(true))}
      />
      {!read && (
        <Dialog title="Feedback" onClose={dismiss}>
          <Html text={image.feedbackText} />
          <button class="button primary" data-todo="click" onClick={dismiss}>
            OK
          </button>
        </Dialog>
      )}
    </>
  )
}
