import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { deviceCheck } from '#protocol/frames/tasks/set_up'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { useStart } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { describeDevice } from '../parts/tasks/device.js'

export { deviceCheck as definition }

export default function DeviceCheck({ frame }: ViewProps<typeof deviceCheck>): VNode | null {
  const { check, content } = frame.parameters
  const [refused, setRefused] = useState(false)

  async function look(): Promise<void> {
    const info = await describeDevice()
    const passed = !check || Boolean(frame.timeline.value({ id: frame.id, check }, 'check', info))
    Object.assign(frame.data, info, { passed })
    if (passed) return frame.next()
    frame.event('refused')
    frame.save()
    setRefused(true)
  }
  const start = (): void => void look().catch((error) => frame.engine.stall(error))
  useStart(start)

  if (!refused) return null
  return (
    <div class="panel">
      <div role="alert" data-stuck>
        <Html text={content} />
      </div>
      <button type="button" class="button" onClick={start}>
        {t('Try again')}
      </button>
    </div>
  )
}
