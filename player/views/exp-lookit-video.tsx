import type { ComponentChildren, VNode } from 'preact'
import { useState } from 'preact/hooks'
import { video } from '#protocol/frames/video'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { useElapsed, useStart, useWhen } from '../parts/hooks.js'
import { Media } from '../parts/media.js'
import { Navigation } from '../parts/navigation.js'
import { Strip, hasText, placed } from '../parts/stage.js'
import { Trial } from '../parts/trial.js'

export { video as definition }

type Props = ViewProps<typeof video> & { beside?(started: boolean): ComponentChildren }

export default function Video({ frame, beside }: Props): VNode {
  const { parameters: given, assets } = frame
  useStart(() => {
    frame.data.videoShown = assets.video(given.video.source)[0]?.src ?? null
    frame.data.audioPlayed = assets.audio(given.audio.source)[0]?.src ?? null
  })
  return (
    <Trial
      frame={frame}
      background={given.backgroundColor}
      offsetAfterPause={given.restartAfterPause ? undefined : 1}
    >
      <Running frame={frame} beside={beside} />
    </Trial>
  )
}

function Running({ frame, beside }: Props): VNode {
  const { parameters: given, assets } = frame
  const [pictures, sounds] = [assets.video(given.video.source), assets.audio(given.audio.source)]
  const [started, setStarted] = useState(!pictures.length && !sounds.length)
  const [failed, setFailed] = useState(false)
  const shown = usePlays(pictures.length ? given.requireVideoCount : 0, given.video.loop)
  const heard = usePlays(sounds.length ? given.requireAudioCount : 0, given.audio.loop)
  const ready = useElapsed(given.requiredDuration * 1000, started) && shown.enough && heard.enough

  useWhen(ready, () => {
    frame.event(given.autoProceed ? 'trialCompleted' : 'nextButtonEnabled')
    if (given.autoProceed) frame.next()
  })

  function start(event: string, { currentTime }: HTMLMediaElement): void {
    frame.event(event, event === 'videoStarted' ? { currentTime } : {})
    setStarted(true)
  }

  function fail(event: string, blocks: boolean): void {
    frame.event(event)
    if (blocks) setFailed(true)
  }

  const { position, left, top, width, height } = given.video
  const positioned = position || [left, top, width, height].some((value) => value !== undefined)
  return (
    <>
      <div class="room">
        <Media
          video
          autoplay
          sources={pictures}
          controls={given.video.controls}
          style={positioned ? { position: 'absolute', ...placed(given.video) } : undefined}
          onStart={(element) => start('videoStarted', element)}
          onPause={({ currentTime }) => frame.event('videoPaused', { currentTime })}
          onEnd={shown.count}
          onFail={() => fail('failedToStartVideo', true)}
        />
        <Media
          autoplay
          sources={sounds}
          onStart={(element) => start('audioStarted', element)}
          onEnd={(element) => (frame.event('audioStopped'), heard.count(element))}
          onFail={() => fail('failedToStartAudio', !heard.enough || !pictures.length)}
        />
      </div>
      {beside?.(started)}
      {failed && (
        <div class="cover">
          <div class="card" role="alert">
            <p>{t('This part of the study could not be played. Please check your connection.')}</p>
            <div class="navigation">
              <button class="button" data-todo="click" onClick={frame.next}>
                {t('Skip it')}
              </button>
              <button class="button primary" onClick={() => frame.resume(0)}>
                {t('Try again')}
              </button>
            </div>
          </div>
        </div>
      )}
      {(!given.autoProceed || hasText(given.parentTextBlock)) && (
        <Strip parentText={given.parentTextBlock}>
          {!given.autoProceed && <Navigation frame={frame} disabled={!ready} />}
        </Strip>
      )}
    </>
  )
}

/** Counts plays to the end, and starts again until there are enough, or for ever with `loop`. */
function usePlays(
  needed: number,
  loop: boolean
): { enough: boolean; count(element: HTMLMediaElement): void } {
  const [plays, setPlays] = useState(0)
  return {
    enough: plays >= needed,
    count(element) {
      setPlays(plays + 1)
      if (loop || plays + 1 < needed) element.play().catch(() => {})
    },
  }
}
