import type { VNode } from 'preact'
import {
  preferentialLooking,
  preferentialData,
  preferentialPhases,
} from '#protocol/frames/phased_trials'
import type { ViewProps } from '../engine/frame.js'
import { PhasedTrial } from '../parts/phased_trial.js'

export { preferentialLooking as definition }

export default function PreferentialLooking({
  frame,
}: ViewProps<typeof preferentialLooking>): VNode {
  const phases = preferentialPhases(frame.parameters, frame.assets)
  Object.assign(frame.data, preferentialData(frame.parameters, phases))
  return (
    <PhasedTrial
      frame={frame}
      phases={phases}
      pauseDuringTest={frame.parameters.allowPauseDuringTest}
    />
  )
}
