import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import { microphoneCheck } from '#protocol/frames/tasks/voice'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { useLevel } from '../media/level.js'
import { useMicrophone } from '../media/microphone.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { MicrophoneTrouble } from '../parts/tasks/voice.js'

export { microphoneCheck as definition }

export default function MicrophoneCheck({ frame }: ViewProps<typeof microphoneCheck>): VNode {
  const microphone = useMicrophone()
  const { stream } = microphone
  const { level, heard } = useLevel(stream ?? null)
  const [devices, setDevices] = useState<MediaDeviceInfo[]>([])
  const [warned, setWarned] = useState(false)
  frame.data.heardSound = heard
  useEffect(() => {
    if (stream)
      void navigator.mediaDevices
        .enumerateDevices()
        .then((all) => setDevices(all.filter(({ kind }) => kind === 'audioinput')))
  }, [stream])

  return (
    <div class="panel">
      <Html text={frame.parameters.content} />
      <MicrophoneTrouble microphone={microphone} />
      <meter aria-label={t('Sound level')} value={level} />
      <p class="hint">{t('Nothing is recorded on this page.')}</p>
      {devices.length > 1 && (
        <div class="field">
          <label for="microphone">{t('Microphone')}</label>
          <select
            id="microphone"
            value={stream?.getAudioTracks()[0].getSettings().deviceId}
            onChange={(event) => microphone.open(event.currentTarget.value)}
          >
            {devices.map(({ deviceId, label }) => (
              <option value={deviceId}>{label}</option>
            ))}
          </select>
        </div>
      )}
      <div role="status">
        {heard && <p class="note good">{t('We can hear you.')}</p>}
        {warned && !heard && (
          <p class="note warn">
            {t(
              'We have not heard anything yet. Try another microphone, or go on if you are sure that it works.'
            )}
          </p>
        )}
      </div>
      <Navigation
        frame={frame}
        label={frame.parameters.buttonText}
        disabled={!stream}
        onNext={() => (heard || warned ? frame.next() : setWarned(true))}
      />
    </div>
  )
}
