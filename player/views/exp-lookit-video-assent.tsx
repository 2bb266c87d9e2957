import type { VNode } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import { videoAssent, assentForm, tooYoungToAssent } from '#protocol/frames/video_assent'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { consentFormText } from '#protocol/frames/consent_form'
import { Blocks } from '../parts/blocks.js'
import { Delivery } from '../parts/clip.js'
import { DownloadLink, FormText, siteFormFor } from '../parts/consent.js'
import { useStart, useWhen } from '../parts/hooks.js'
import { Html } from '../parts/html.js'
import { Media } from '../parts/media.js'
import { Navigation } from '../parts/navigation.js'
import { QuestionField } from '../parts/question.js'
import { CameraTrouble } from '../parts/camera_trouble.js'
import { Webcam } from '../parts/webcam.js'

export { videoAssent as definition }

type Props = ViewProps<typeof videoAssent>

export default function VideoAssent({ frame }: Props): VNode | null {
  const skipped = tooYoungToAssent(frame.parameters, frame.engine.connection.briefing.context)
  useStart(() => {
    frame.data.childResponse = null
    if (!skipped) return
    frame.event('skipAssentDueToParticipantAge')
    frame.skip(1)
  })
  return skipped ? null : <Pages frame={frame} />
}

function Pages({ frame }: Props): VNode {
  const { parameters: given, assets } = frame
  const [index, setIndex] = useState(0)
  const [played, setPlayed] = useState<string[]>([])
  const [response, setResponse] = useState<'Yes' | 'No'>()
  const [recording, setRecording] = useState(false)
  const [cameraFailure, setCameraFailure] = useState('')
  const [sending, setSending] = useState(false)
  const site = useMemo(() => siteFormFor(frame, 'assent'), [])
  const own = assentForm(given)
  const form = {
    sections: [...own.sections, ...(site?.sections ?? [])],
    statement: given.participationQuestion || site?.statement || own.statement,
  }
  frame.data.assentFormText = consentFormText(form)

  const page = given.pages.at(index)
  const last = index >= given.pages.length - 1
  const media = Object.entries({
    video: assets.video(page?.video ?? ''),
    audio: assets.audio(page?.audio ?? ''),
  }).filter(([, sources]) => sources.length)
  const unplayed = (medium: string): boolean => !played.includes(`${index}/${medium}`)
  const records = given.recordWholeProcedure || (given.recordLastPage && last)
  const record = (): void => {
    setCameraFailure('')
    frame.startRecording().then(
      () => setRecording(true),
      (error: Error) => setCameraFailure(error.message)
    )
  }
  useWhen(records, () => recording || record())

  function turn(step: number): void {
    frame.event(step > 0 ? 'nextAssentPage' : 'previousAssentPage', { pageNumber: index + step })
    setIndex(index + step)
  }

  async function submit(): Promise<void> {
    frame.data.childResponse = response
    frame.event('assentQuestionSubmit', { childResponse: response })
    await frame.stopRecording()
    setSending(true)
  }

  const waiting = media.some(([medium]) => unplayed(medium)) || (records && !recording) || sending
  return (
    <>
      <div key={index} class="stimulus">
        {page?.imgSrc && <img src={assets.image(page.imgSrc)} alt={page.altText} />}
        {media.map(([medium, sources]) => {
          const done = (): void => setPlayed((before) => [...before, `${index}/${medium}`])
          return (
            <Media
              autoplay
              controls
              video={medium === 'video'}
              sources={sources}
              required={unplayed(medium)}
              onEnd={done}
              onFail={done}
            />
          )
        })}
        {page?.showWebcam && <Webcam camera={frame.engine.camera} />}
      </div>
      <Blocks blocks={page?.textBlocks ?? []} />
      {last && site && <FormText form={site} />}
      {last && (
        <QuestionField
          question={{
            name: 'childResponse',
            label: form.statement,
            control: 'radio',
            options: [
              { value: 'Yes', label: t('Yes') },
              { value: 'No', label: t('No') },
            ],
          }}
          value={response}
          onAnswer={(value) => setResponse(value as 'Yes' | 'No')}
        />
      )}
      {last && <DownloadLink frame={frame} form={form} event="downloadAssentForm" />}
      {recording && !sending && <p class="error live">{t('Recording')}</p>}
      {cameraFailure && <CameraTrouble message={cameraFailure} onRetry={record} />}
      {sending && (
        <Delivery
          frame={frame}
          onDelivered={() => (frame.data.childResponse === 'Yes' ? frame.next() : frame.decline())}
        />
      )}
      <Navigation
        frame={frame}
        label={given.nextStimulusText}
        disabled={last ? sending || !response || (response === 'Yes' && waiting) : waiting}
        onNext={last ? submit : () => turn(1)}
      >
        {index > 0 && !sending && (
          <button class="button" onClick={() => turn(-1)}>
            <Html inline text={given.previousStimulusText} />
          </button>
        )}
      </Navigation>
    </>
  )
}
