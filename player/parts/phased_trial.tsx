import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Source } from '#protocol/frames/assets'
import type { TrialParameters } from '#protocol/frames/parameters'
import type { PhasedParameters, Phases } from '#protocol/frames/phased_trials'
import type { Frame } from '../engine/frame.js'
import { useElapsed, useOnset, useStart, useWhen } from './hooks.js'
import { Media } from './media.js'
import { Attention, type Segment, Segments, calibrationSegments } from './segments.js'
import { placed } from './stage.js'
import { Trial } from './trial.js'

interface Props {
  frame: Frame<TrialParameters & PhasedParameters, unknown>
  phases: Phases
  pauseDuringTest?: boolean
}

/** Announcement, introduction, calibration and test. A child who has seen the test gets the alternate video. */
export function PhasedTrial({ frame, phases, pauseDuringTest = true }: Props): VNode {
  const given = frame.parameters
  const { announcement, intro, calibration, test } = phases
  const [testing, setTesting] = useState(false)
  const seen = /:start(Test|Alternate)Video"/.test(JSON.stringify(frame.visit.earlier))
  const video = seen && test.alternate.length ? test.alternate : test.video
  const hasImages = Object.values(test.images).some(Boolean)

  const segments: (Segment | false)[] = [
    (announcement.seconds > 0 || announcement.audio.length > 0) &&
      ((done) => (
        <Attention frame={frame} event="startAnnouncement" {...announcement} onDone={done} />
      )),
    intro.length > 0 &&
      ((done) => <Plays frame={frame} event="startIntro" video={intro} count={1} onDone={done} />),
    ...calibrationSegments(frame, given.calibrationPositions, given.calibrationLength, calibration),
    (video.length > 0 || hasImages) &&
      ((done) => (
        <>
          {video.length ? (
            <Plays
              frame={frame}
              event={seen ? 'startAlternateVideo' : 'startTestVideo'}
              video={video}
              count={given.testCount}
              seconds={given.testLength}
              onDone={done}
            />
          ) : (
            <Stills frame={frame} test={test} onDone={done} />
          )}
          {video.length > 0 && <Media autoplay loop={test.loopAudio} sources={test.audio} />}
          <Mark onStart={() => setTesting(true)} />
        </>
      )),
  ]
  return (
    <Trial
      frame={frame}
      background={given.backgroundColor}
      pausable={pauseDuringTest || !testing}
      onPause={() => frame.event('pauseVideo')}
      offsetAfterPause={seen && testing ? 1 : undefined}
      pauseNote={given.pauseText}
    >
      <Segments frame={frame} segments={segments} />
    </Trial>
  )
}

function Mark({ onStart }: { onStart(): void }): null {
  useStart(onStart)
  return null
}

interface PlaysProps {
  frame: Props['frame']
  event: string
  video: Source[]
  count: number
  /** Overrides the count. */
  seconds?: number
  onDone(): void
}

function Plays({ frame, event, video, count, seconds, onDone }: PlaysProps): VNode {
  const [plays, setPlays] = useState(0)
  const [started, setStarted] = useState(false)
  const timeUp = useElapsed((seconds ?? 0) * 1000, started)
  useWhen(seconds === undefined ? plays >= count : timeUp, onDone)

  function ended(element: HTMLMediaElement): void {
    frame.event('videoStopped')
    setPlays(plays + 1)
    if (seconds !== undefined || plays + 1 < count) element.play().catch(() => {})
  }

  return (
    <Media
      video
      autoplay
      sources={video}
      style={{ position: 'absolute', ...placed({ position: 'fill' }) }}
      onStart={() => (frame.event(event), setStarted(true))}
      onEnd={ended}
      onFail={() => (frame.event('failedToStartVideo'), onDone())}
    />
  )
}

/** Without a `testLength`, they show for as long as their sound lasts. */
function Stills({
  frame,
  test,
  onDone,
}: Pick<PlaysProps, 'frame' | 'onDone'> & { test: Phases['test'] }): VNode {
  const { testLength } = frame.parameters
  const bySound = testLength === undefined && test.audio.length > 0
  useWhen(
    useElapsed((testLength ?? 0) * 1000, useOnset(frame, 'startTestImages')) && !bySound,
    onDone
  )
  return (
    <>
      {Object.entries(test.images).map(
        ([position, src]) =>
          src && <img class="still" src={src} alt="" style={placed({ position })} />
      )}
      <Media
        autoplay
        loop={test.loopAudio && !bySound}
        sources={test.audio}
        onEnd={() => bySound && onDone()}
        onFail={() => bySound && onDone()}
      />
    </>
  )
}
