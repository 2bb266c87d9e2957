import type { VNode } from 'preact'
import { useMemo, useRef } from 'preact/hooks'
import { changeDetection } from '#protocol/frames/change_detection'
import type { ViewProps } from '../engine/frame.js'
import { Random } from '#protocol/random'
import { useAfterPaint, useElapsed, useOnset, useWhen } from '../parts/hooks.js'
import { Media } from '../parts/media.js'
import { Attention, Music, Segments } from '../parts/segments.js'
import { type Showing, useStreams } from '../parts/streams.js'
import { Trial } from '../parts/trial.js'

export { changeDetection as definition }

type Props = ViewProps<typeof changeDetection>

const SIDES = ['left', 'right'] as const

export default function ChangeDetection({ frame }: Props): VNode {
  const { parameters: given, assets } = frame
  const intro = {
    video: assets.video(given.videoSources),
    audio: assets.audio(given.audioSources),
    seconds: given.attnLength,
  }
  return (
    <Trial frame={frame} background={given.backgroundColor}>
      <Segments
        frame={frame}
        segments={[
          given.attnLength > 0 &&
            ((done) => <Attention frame={frame} event="startIntro" {...intro} onDone={done} />),
          (done) => <Streams frame={frame} onDone={done} />,
          (done) => (
            <Attention frame={frame} audio={assets.audio(given.endAudioSources)} onDone={done} />
          ),
        ]}
      />
    </Trial>
  )
}

function Streams({ frame, onDone }: Props & { onDone(): void }): VNode {
  const { parameters: given, assets } = frame
  const listOf = (step: number): 'A' | 'B' => ((step % 2 === 0) === given.startWithA ? 'A' : 'B')
  const showing = useStreams(
    (side, step) => given[`displayMs${side ? 'Right' : 'Left'}${listOf(step)}`] ?? given.displayMs,
    given.blankMs
  )

  // Each pass through a list has an order of its own.
  const items = useMemo(
    () =>
      showing.map((step, side) => {
        if (step === null) return undefined
        const name = `${SIDES[side]}Images${listOf(step)}` as const
        const [list, turn] = [given[name], Math.floor(step / 2)]
        const random = new Random(
          frame.seed,
          `${frame.id}/${name}/${Math.floor(turn / list.length)}`
        )
        return (given.randomizeImageOrder ? random.shuffle(list) : list).at(turn % list.length)
      }),
    [showing]
  )

  const before = useRef<Showing>([null, null])
  useWhen(useElapsed(given.trialLength * 1000, useOnset(frame, 'startTestTrial')), onDone)
  useAfterPaint(() => {
    const [leftGone, rightGone] = showing.map(
      (step, side) => step === null && before.current[side] !== null
    )
    if (leftGone || rightGone)
      frame.event(
        leftGone && rightGone ? 'clearImages' : leftGone ? 'clearImageLeft' : 'clearImageRight'
      )
    if (showing.some((step, side) => step !== null && step !== before.current[side])) {
      const [left, right] = items.map((item) =>
        item ? assets.image(item.image) || assets.video(item.video)[0]?.src : null
      )
      frame.event('presentImages', { left, right })
    }
    before.current = showing
  }, showing)

  return (
    <div class="streams">
      {items.map((item, side) => (
        <div style={{ border: given.border, background: given.containerColor }}>
          {item?.image ? (
            <img src={assets.image(item.image)} alt="" />
          ) : (
            item && (
              <Media key={showing[side]} video autoplay loop sources={assets.video(item.video)} />
            )
          )}
        </div>
      ))}
      <Music sources={assets.audio(given.musicSources)} seconds={given.trialLength} />
    </div>
  )
}
