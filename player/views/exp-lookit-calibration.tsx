import type { VNode } from 'preact'
import { calibration } from '#protocol/frames/calibration'
import type { ViewProps } from '../engine/frame.js'
import { Segments, calibrationSegments } from '../parts/segments.js'
import { Trial } from '../parts/trial.js'

export { calibration as definition }

export default function Calibration({ frame }: ViewProps<typeof calibration>): VNode {
  const { parameters: given, assets } = frame
  const target = {
    video: assets.video(given.calibrationVideo),
    audio: assets.audio(given.calibrationAudio),
    image: assets.image(given.calibrationImage),
    animation: given.calibrationImageAnimation,
  }
  return (
    <Trial frame={frame} background={given.backgroundColor}>
      <Segments
        frame={frame}
        segments={calibrationSegments(
          frame,
          given.calibrationPositions,
          given.calibrationLength,
          target
        )}
      />
    </Trial>
  )
}
