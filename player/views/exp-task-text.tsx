import type { VNode } from 'preact'
import { takesKeys } from '#protocol/frames/tasks/keys'
import { taskText } from '#protocol/frames/tasks/pages'
import type { ViewProps } from '../engine/frame.js'
import { useElapsed, useOnset, useWhen } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { usePaintTime } from '../parts/tasks/clock.js'
import { KeyInput, between } from '../parts/tasks/keys.js'

export { taskText as definition }

export default function TaskText({ frame }: ViewProps<typeof taskText>): VNode {
  const { content, buttonText, allowedKeys, duration, centered } = frame.parameters
  const onset = usePaintTime()
  const painted = useOnset(frame)
  const timed = duration !== undefined

  function end(key: string | null, time: number): void {
    if (frame.data.key !== undefined) return
    Object.assign(frame.data, {
      key,
      reactionTime: key === null ? null : between(onset.current, time),
    })
    frame.next()
  }
  useWhen(useElapsed(duration ?? 0, timed && painted), () => end(null, 0))

  return (
    <div class={centered ? 'panel centred' : 'panel'}>
      <Html text={content} />
      {painted && <KeyInput keys={allowedKeys} onKey={end} />}
      {!timed && (buttonText || !takesKeys(allowedKeys)) && (
        <Navigation
          frame={frame}
          label={buttonText}
          onNext={() => end('button', performance.now())}
        />
      )}
    </div>
  )
}
