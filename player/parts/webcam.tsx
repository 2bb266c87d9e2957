import type { VNode } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import { t } from '#protocol/language'
import { useSignal } from '../engine/signal.js'
import type { Camera } from '../media/camera.js'
import { useStart } from './hooks.js'

/** Opens the camera and shows its picture, or what to do if that fails. */
export function Webcam({ camera }: { camera: Camera }): VNode {
  const video = useRef<HTMLVideoElement>(null)
  const [failure, setFailure] = useState('')
  const open = (): void => {
    setFailure('')
    camera.open().catch((error: Error) => setFailure(error.message))
  }
  useSignal(camera.changed)
  useStart(open)
  useEffect(() => void (video.current!.srcObject = camera.stream), [camera.stream])

  return (
    <div class="webcam">
      <video ref={video} autoplay muted playsInline aria-label={t('Your camera')} />
      {!camera.stream && (
        <div class="webcam-cover" role="status">
          <p>
            {failure ||
              (camera.isLost
                ? t(
                    'The camera has stopped, so nothing is being recorded. Please check that it is connected.'
                  )
                : t('Waiting for the camera. Please allow it if your browser asks.'))}
          </p>
          {(failure || camera.isLost) && (
            <button class="button" onClick={open}>
              {t('Try again')}
            </button>
          )}
        </div>
      )}
    </div>
  )
}
