import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { configQuality } from '#protocol/frames/camera'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { useClip } from '../parts/clip.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { Webcam } from '../parts/webcam.js'

export { configQuality as definition }

export default function ConfigQuality({ frame }: ViewProps<typeof configQuality>): VNode {
  const given = frame.parameters
  const needsClip = given.requireTestVideo && given.showRecordMenu
  const clip = useClip(frame, { required: needsClip })
  const [ticked, setTicked] = useState<Record<number, boolean>>({})
  const [warned, setWarned] = useState(false)
  const allTicked =
    !given.requireItemConfirmation || given.instructionBlocks.every((_, index) => ticked[index])
  const ready = allTicked && (clip.watched || !needsClip)

  return (
    <>
      <h2>{given.title}</h2>
      <Html text={given.introText} />
      <div class="halves">
        <ol class="steps">
          {given.instructionBlocks.map(({ text, image }, index) => (
            <li class="block">
              <Html text={text} />
              {image?.src && <img src={image.src} alt={image.alt} />}
              {given.requireItemConfirmation && (
                <label class="check">
                  <input
                    type="checkbox"
                    data-todo={ticked[index] ? undefined : 'click'}
                    onChange={({ currentTarget }) =>
                      setTicked({ ...ticked, [index]: currentTarget.checked })
                    }
                  />
                  <Html inline text={given.completedItemText} />
                </label>
              )}
            </li>
          ))}
        </ol>
        {given.showRecordMenu ? (
          <div class="card">
            <Html text={given.recordingInstructionText} />
            {clip.screen}
            <div class="navigation">{clip.button}</div>
          </div>
        ) : (
          <Webcam camera={frame.engine.camera} />
        )}
      </div>
      <div role="alert">
        {warned && !ready && (
          <p class="note warn">
            {allTicked
              ? t('Record a short clip, and play it back.')
              : t('Please tick each step when it is done.')}
          </p>
        )}
      </div>
      <Navigation frame={frame} onNext={() => (ready ? frame.next() : setWarned(true))} />
    </>
  )
}
