import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import { videoConfig } from '#protocol/frames/video_config'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { useSignal } from '../engine/signal.js'
import type { Camera } from '../media/camera.js'
import { useLevel } from '../media/level.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { Webcam } from '../parts/webcam.js'

export { videoConfig as definition }

export default function VideoConfig({ frame }: ViewProps<typeof videoConfig>): VNode {
  const { camera } = frame.engine
  useSignal(camera.changed)
  const { level, heard } = useLevel(camera.stream)
  const [warned, setWarned] = useState(false)
  Object.assign(frame.data, { screenWidth: screen.width, screenHeight: screen.height })

  function next(): void {
    if (!heard && !warned) return setWarned(true)
    if (!heard) frame.event('microphoneNotHeard')
    frame.next()
  }

  return (
    <>
      <h2>{t('Set up your camera and microphone')}</h2>
      <Html text={frame.parameters.instructions} />
      <div class="halves">
        <Webcam camera={camera} />
        <div>
          <ol class="steps">
            <li class={camera.stream ? 'done' : ''}>
              {t('Allow the camera and the microphone, and check that you can see yourself.')}
            </li>
            <li class={heard ? 'done' : ''}>
              {t('Clap, or say hello.')}
              <meter aria-label={t('Sound level')} value={level} />
            </li>
          </ol>
          <p class="hint">{t('Nothing is recorded on this page.')}</p>
          <DevicePicker camera={camera} kind="video" label={t('Camera')} />
          <DevicePicker camera={camera} kind="audio" label={t('Microphone')} />
        </div>
      </div>
      <Html text={frame.parameters.troubleshootingIntro} />
      <div role="alert">
        {warned && !heard && (
          <p class="note warn">
            {t(
              'We have not heard anything yet. Try another microphone, or go on if you are sure that it works.'
            )}
          </p>
        )}
      </div>
      <Navigation frame={frame} disabled={!camera.stream} onNext={next} />
    </>
  )
}

function DevicePicker({
  camera,
  kind,
  label,
}: {
  camera: Camera
  kind: 'video' | 'audio'
  label: string
}): VNode | null {
  const [devices, setDevices] = useState<MediaDeviceInfo[]>([])
  useEffect(() => {
    if (camera.stream)
      void navigator.mediaDevices
        .enumerateDevices()
        .then((all) => setDevices(all.filter((device) => device.kind === `${kind}input`)))
  }, [camera.stream])
  if (devices.length < 2) return null

  const current = camera.stream
    ?.getTracks()
    .find((track) => track.kind === kind)
    ?.getSettings().deviceId
  return (
    <div class="field">
      <label for={kind}>{label}</label>
      <select
        id={kind}
        value={current}
        onChange={(event) =>
          camera.choose({ [kind]: event.currentTarget.value }).catch(console.warn)
        }
      >
        {devices.map((device) => (
          <option value={device.deviceId}>{device.label}</option>
        ))}
      </select>
    </div>
  )
}
