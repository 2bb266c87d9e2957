import type { VNode } from 'preact'
import { useRef } from 'preact/hooks'
import { defineFrame } from '#protocol/frames/frame'
import { STAGE } from '#protocol/jspsych'
import type { Frame } from '../engine/frame.js'
import type { TrialRun } from '../jspsych/run.js'
import { useStart } from '../parts/hooks.js'

/** Where jsPsych draws. It is no frame that a protocol can name. */
export const definition = defineFrame({
  kind: STAGE,
  parameters: {},
  data: {},
  simulate: () => ({ data: {}, seconds: 0 }),
})

export default function Stage({ frame }: { frame: Frame }): VNode {
  const holder = useRef<HTMLDivElement>(null)
  useStart(() => (frame.engine.run as TrialRun).onStage(frame, holder.current!))
  return <div ref={holder} />
}
