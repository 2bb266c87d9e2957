import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { geometryAlternation, GEOMETRY_CALIBRATION } from '#protocol/frames/change_detection'
import type { ViewProps } from '../engine/frame.js'
import { Random } from '#protocol/random'
import { useAfterPaint, useElapsed, useOnset, useWhen } from '../parts/hooks.js'
import { Attention, Music, Segments, calibrationSegments } from '../parts/segments.js'
import { useStreams } from '../parts/streams.js'
import { Trial } from '../parts/trial.js'

export { geometryAlternation as definition }

type Props = ViewProps<typeof geometryAlternation>

// The stimuli of the original study: two triangles of equal area, shown at full and at half that area.
const CORNERS = {
  fat: '-12.137,-5.633 14.518,-5.633 -2.381,11.266',
  skinny: '-27.526,-3.252 18.641,-3.252 8.885,6.504',
}
const [DISPLAY_MS, BLANK_MS, JITTER, AREA_JITTER] = [500, 300, 3.125, 0.15]

export default function GeometryAlternation({ frame }: Props): VNode {
  const { parameters: given, assets } = frame
  const intro = {
    video: assets.video(given.videoSources),
    audio: assets.audio(given.audioSources),
    seconds: given.attnLength,
  }
  const target = {
    video: assets.video(given.calibrationVideoSources),
    audio: assets.audio(given.calibrationAudioSources),
  }
  frame.data.hasBeenPaused ??= frame.visit.earlier?.hasBeenPaused === true
  Object.assign(frame.data, { altOnLeft: given.altOnLeft, context: given.context })
  return (
    <Trial
      frame={frame}
      background={given.backgroundColor}
      onPause={() => (frame.data.hasBeenPaused = true)}
    >
      <Segments
        frame={frame}
        segments={[
          (done) => <Attention frame={frame} event="startIntro" {...intro} onDone={done} />,
          ...calibrationSegments(frame, GEOMETRY_CALIBRATION, given.calibrationLength, target),
          (done) => <Triangles frame={frame} onDone={done} />,
          (done) => (
            <Attention frame={frame} audio={assets.audio(given.endAudioSources)} onDone={done} />
          ),
        ]}
      />
    </Trial>
  )
}

function Triangles({ frame, onDone }: Props & { onDone(): void }): VNode {
  const given = frame.parameters
  const [step] = useStreams(() => DISPLAY_MS, BLANK_MS)
  const triangles = useMemo(() => {
    if (step === null) return []
    const random = new Random(frame.seed, `${frame.id}/${step}`)
    const within = (range: number): number => (2 * random.float() - 1) * range
    const large = (step % 2 === 0) === given.context
    return [given.altOnLeft, !given.altOnLeft].map((alternates) => ({
      shape: (alternates ? large : given.context) ? ('fat' as const) : ('skinny' as const),
      ...{
        X: within(JITTER),
        Y: within(JITTER),
        Rot: random.float() * 360,
        Flip: random.pick([-1, 1]),
      },
      Size: Math.sqrt((large ? 1 : 0.5) * (1 + within(AREA_JITTER))),
    }))
  }, [step])

  useWhen(useElapsed(given.trialLength * 1000, useOnset(frame, 'startTestTrial')), onDone)
  useAfterPaint(() => {
    const values = triangles.flatMap((triangle, side) =>
      Object.entries(triangle).map(([key, value]) => ['LR'[side] + key, value])
    )
    frame.event(
      triangles.length ? 'presentTriangles' : 'clearTriangles',
      Object.fromEntries(values)
    )
  }, step)

  return (
    <>
      <svg class="triangles" viewBox="0 0 200 112" aria-hidden="true">
        {triangles.map(({ shape, X, Y, Rot, Flip, Size }, side) => (
          <polygon
            points={CORNERS[shape]}
            stroke={given.triangleColor}
            stroke-width={given.triangleLineWidth}
            transform={`translate(${(side ? 162.5 : 37.5) + X} ${56 + Y}) rotate(${Rot}) scale(${Size * Flip} ${Size})`}
          />
        ))}
      </svg>
      <Music sources={frame.assets.audio(given.musicSources)} seconds={given.trialLength} />
    </>
  )
}
