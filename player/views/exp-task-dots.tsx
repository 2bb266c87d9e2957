import type { VNode } from 'preact'
import { useMemo, useRef, useState } from 'preact/hooks'
import { DotField } from '#protocol/dot_field'
import { endOf, judged, keysOf, randomDots } from '#protocol/frames/tasks/dots'
import { t } from '#protocol/language'
import { Random } from '#protocol/random'
import type { ViewProps } from '../engine/frame.js'
import { useStart } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { contextOf, useRefresh } from '../parts/tasks/clock.js'
import { drawField } from '../parts/tasks/draw_dots.js'
import { KeyInput, between } from '../parts/tasks/keys.js'

export { randomDots as definition }

type Phase = 'message' | 'fixation' | 'dots' | 'feedback' | 'over'

/** Every phase begins at a screen refresh. Keys count, and the response time runs, from the dots' first. */
export default function RandomDots({ frame }: ViewProps<typeof randomDots>): VNode {
  const { parameters: trial, data } = frame
  const canvas = useRef<HTMLCanvasElement>(null)
  const field = useMemo(() => new DotField(trial, new Random(frame.seed, `${frame.id}/dots`)), [])
  const run = useRef({
    phase: 'message' as Phase,
    since: 0,
    last: 0,
    paint: (_: Phase | 'blank') => {},
  }).current
  const [view, setView] = useState('message')

  useStart(() => {
    const { clientWidth: width, clientHeight: height } = canvas.current!.parentElement!
    const context = contextOf(canvas, width, height)
    const scale = Math.min(1, width / (2 * field.halfWidth), height / (2 * field.halfHeight))
    Object.assign(data, judged(trial, null, null), {
      framesDisplayed: 0,
      measuredRefreshRate: null,
      scale,
    })
    run.paint = (what) => {
      context.clearRect(0, 0, width, height)
      if (what !== 'dots' && what !== 'fixation' && what !== 'blank') return
      context.save()
      context.translate(trial.apertureCenterX ?? width / 2, trial.apertureCenterY ?? height / 2)
      context.scale(scale, scale)
      drawField(context, field, trial, what === 'dots')
      context.restore()
    }
  })

  useRefresh((time, slack) => {
    run.since ||= time
    const advance = (from: Phase, length: number, to: Phase): void => {
      if (run.phase !== from || time - run.since + slack < length) return
      Object.assign(run, { phase: to, since: time })
      if (to === 'dots') frame.event('showDots')
      if (to === 'over') frame.next()
    }
    advance('message', trial.preTrialMessage?.duration ?? 0, 'fixation')
    advance('fixation', trial.fixationTime, 'dots')
    advance('dots', endOf(trial, data.rt ?? null), 'feedback')
    advance('feedback', data.feedbackDuration ?? 0, 'over')

    const hidden =
      run.phase === 'dots' && time - run.since + slack >= (trial.stimulusDuration ?? Infinity)
    if (run.phase === 'dots' && !hidden) {
      if (data.framesDisplayed!++) field.advance(time - run.last)
      if (time > run.since)
        data.measuredRefreshRate =
          Math.round((10_000 * (data.framesDisplayed! - 1)) / (time - run.since)) / 10
    }
    run.last = time
    run.paint(hidden ? 'blank' : run.phase)
    setView(hidden && data.response === null ? 'hint' : run.phase)
  })

  function respond(key: string, time: number): void {
    if (run.phase !== 'dots' || data.response !== null || time < run.since) return
    Object.assign(data, judged(trial, key, between(run.since, time)))
  }

  const words = {
    message: trial.preTrialMessage?.content,
    hint: trial.responseHint,
    feedback: data.feedbackShown,
  }[view]
  return (
    <div
      class="trial task"
      style={{ background: trial.backgroundColor }}
      data-waiting={!['dots', 'hint'].includes(view) || undefined}
    >
      <div class="room">
        <canvas ref={canvas} role="img" aria-label={t('Moving dots')} />
        <div class="cover" role="status">
          {words && <Html class="card" text={words} />}
        </div>
      </div>
      <KeyInput keys={keysOf(trial)} onKey={respond} />
    </div>
  )
}
