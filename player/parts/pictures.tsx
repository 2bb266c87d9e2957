import type { ComponentChildren, VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Source } from '#protocol/frames/assets'
import type { ParametersOf } from '#protocol/frames/frame'
import type { Image, imagesAudio } from '#protocol/frames/images_audio'
import { t } from '#protocol/language'
import type { Frame } from '../engine/frame.js'
import { Dialog } from './dialog.js'
import { useAfterPaint, useElapsed, useOnset, useWhen } from './hooks.js'
import { Html } from './html.js'
import { Media } from './media.js'
import { Navigation } from './navigation.js'
import { Strip, hasText, placed } from './stage.js'

const CLICK_SHOWN_MS = 150

interface Props {
  frame: Frame<ParametersOf<typeof imagesAudio>, unknown>
}

export interface Track {
  sources: Source[]
  highlights: { range: number[]; imageId: string }[]
  onStart(): void
}

/** Images on a page, with audio tracks that play in turn, and optionally a choice. */
export function Pictures({
  frame,
  images,
  tracks: written,
  beside,
}: Props & {
  images: Image[]
  tracks: Track[]
  beside?(started: boolean): ComponentChildren
}): VNode {
  const given = frame.parameters
  const tracks = written.filter(({ sources }) => sources.length)
  const painted = useOnset(frame, 'displayImages')
  const [plays, setPlays] = useState(1)
  const [position, setPosition] = useState(0)
  const [heard, setHeard] = useState(!tracks.length)
  const track = tracks.at(position)
  const [second, setSecond] = useState(0)
  const [choice, setChoice] = useState<{ image: Image; number: number; settled: boolean } | null>(
    null
  )
  const timeUp = useElapsed(given.durationSeconds * 1000, painted)

  const choosing = given.choiceAllowed || given.choiceRequired
  const mayChoose = heard || given.canMakeChoiceBeforeAudioFinished
  const chosenWell =
    !given.choiceRequired ||
    Boolean(choice && (choice.image.correct || !given.correctChoiceRequired))
  const ready = heard && timeUp && chosenWell && (!choice || choice.settled)

  useWhen(painted && given.durationSeconds > 0, () => frame.event('startTimer'))
  useWhen(timeUp && given.durationSeconds > 0, () => frame.event('endTimer'))
  useWhen(ready, () => {
    frame.event('trialComplete')
    if (given.autoProceed) frame.next()
  })

  function playFrom(next: number, event?: string): void {
    if (event) frame.event(event)
    setPosition(next)
    setSecond(0)
    if (next >= tracks.length) setHeard(true)
  }

  function replay(): void {
    setPlays(plays + 1)
    playFrom(0, 'replayAudio')
  }

  function choose(image: Image): void {
    frame.event('clickImage', { imageId: image.id, correct: image.correct })
    Object.assign(frame.data as object, {
      selectedImage: image.id,
      correctImageSelected: image.correct,
    })
    playFrom(tracks.length)
    setChoice({ image, number: (choice?.number ?? 0) + 1, settled: false })
  }

  const lit = ({ id }: Image): boolean =>
    choice?.image.id === id ||
    Boolean(
      track?.highlights.some(
        ({ imageId, range }) => imageId === id && range[0] <= second && second <= range[1]
      )
    )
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
      {track && painted && (
        <Media
          key={`${plays}/${position}`}
          autoplay
          sources={track.sources}
          onStart={track.onStart}
          onTime={({ currentTime }) => track.highlights.length && setSecond(currentTime)}
          onEnd={() => playFrom(position + 1, 'finishAudio')}
          onFail={() => playFrom(position + 1, 'failedToStartAudio')}
        />
      )}
      {beside?.(painted)}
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
              {given.showReplayButton && tracks.length > 0 && (
                <button class="button" onClick={replay}>
                  {t('Replay')}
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
  useAfterPaint(
    () => shown && image.displayDelayMs > 0 && frame.event('displayImage', { imageId: image.id }),
    shown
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
        <Dialog title={t('Feedback')} onClose={dismiss}>
          <Html text={image.feedbackText} />
          <button class="button primary" data-todo="click" onClick={dismiss}>
            {t('OK')}
          </button>
        </Dialog>
      )}
    </>
  )
}
