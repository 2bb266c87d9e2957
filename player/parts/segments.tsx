import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Source } from '#protocol/frames/assets'
import type { AnyFrame } from '../engine/frame.js'
import { useElapsed, useOnset, useWhen } from './hooks.js'
import { Media } from './media.js'

const FADE_SECONDS = 2

export type Segment = (done: () => void) => VNode

/** Shows each segment until it is done, and then leaves the frame. */
export function Segments({
  frame,
  segments,
}: {
  frame: AnyFrame
  segments: (Segment | false)[]
}): VNode {
  const [index, setIndex] = useState(0)
  const present = segments.filter((segment) => segment !== false)
  useWhen(index >= present.length, frame.next)
  return (
    <div key={index} class="room">
      {present[index]?.(() => setIndex(index + 1))}
    </div>
  )
}

interface Props {
  frame: AnyFrame
  onDone(): void
}

/** A looping picture, for the longer of its sound and its seconds. */
export function Attention({
  frame,
  event,
  video = [],
  audio,
  seconds = 0,
  onDone,
}: Props & { event?: string; video?: Source[]; audio: Source[]; seconds?: number }): VNode {
  const [heard, setHeard] = useState(!audio.length)
  const timeUp = useElapsed(seconds * 1000, useOnset(frame, event))
  useWhen(heard && timeUp, onDone)
  return (
    <>
      <Media video autoplay loop sources={video} />
      <Media autoplay sources={audio} onEnd={() => setHeard(true)} onFail={() => setHeard(true)} />
    </>
  )
}

export interface Target {
  video: Source[]
  audio: Source[]
  image?: string
  animation?: string
}

/** One segment for each position. */
export function calibrationSegments(
  frame: AnyFrame,
  positions: string[],
  ms: number,
  target: Target
): Segment[] {
  return ms > 0
    ? positions.map((location) => (done) => (
        <Calibration {...{ frame, location, ms, target }} onDone={done} />
      ))
    : []
}

function Calibration({
  frame,
  location,
  ms,
  target,
  onDone,
}: Props & { location: string; ms: number; target: Target }): VNode {
  useWhen(useElapsed(ms, useOnset(frame, 'startCalibration', { location })), onDone)
  return (
    <div class="target" data-at={location}>
      {target.image ? (
        <img src={target.image} alt="" data-animation={target.animation} />
      ) : (
        <Media video autoplay loop sources={target.video} />
      )}
      <Media autoplay sources={target.audio} />
    </div>
  )
}

/** Fades in at the start of a trial of this length, and out at its end. */
export function Music({ sources, seconds }: { sources: Source[]; seconds: number }): VNode {
  const [start] = useState(() => performance.now())
  function fade(element: HTMLMediaElement): void {
    const elapsed = (performance.now() - start) / 1000
    element.volume = Math.max(
      0,
      Math.min(1, elapsed / FADE_SECONDS, (seconds - elapsed) / FADE_SECONDS)
    )
  }
  return <Media autoplay loop volume={0} sources={sources} onTime={fade} />
}
