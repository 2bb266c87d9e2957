import type { VNode } from 'preact'
import { compositeTrial, compositePhases, videosShown } from '#protocol/frames/phased_trials'
import type { ViewProps } from '../engine/frame.js'
import { PhasedTrial } from '../parts/phased_trial.js'

export { compositeTrial as definition }

export default function CompositeTrial({ frame }: ViewProps<typeof compositeTrial>): VNode {
  const phases = compositePhases(frame.parameters, frame.assets)
  frame.data.videosShown = videosShown(phases)
  return <PhasedTrial frame={frame} phases={phases} />
}
