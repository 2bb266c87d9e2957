import type { ComponentChildren, VNode } from 'preact'
import { useState } from 'preact/hooks'
import { type ConsentForm, consentFormText, siteForm } from '#protocol/frames/consent_form'
import type { CommonParameters } from '#protocol/frames/parameters'
import { t } from '#protocol/language'
import type { AnyFrame, Frame } from '../engine/frame.js'
import { Delivery, useClip } from './clip.js'
import { Html } from './html.js'
import { Navigation } from './navigation.js'

/** The site's form under the first of these names that it has, in the page's language if it has that. */
export function siteFormFor(
  { engine, parameters }: AnyFrame,
  ...names: string[]
): ConsentForm | undefined {
  const candidates = names.flatMap((name) => [`${name}.${document.documentElement.lang}`, name])
  return siteForm(
    engine.connection.program.templates,
    candidates.map((name) => name.toLowerCase()),
    parameters
  )
}

export function FormText({ form }: { form: ConsentForm }): VNode {
  return (
    <>
      {form.sections.map(({ title, text }) => (
        <>
          {title && <h2>{title}</h2>}
          <Html text={text} />
        </>
      ))}
    </>
  )
}

export function DownloadLink({
  frame,
  form,
  event,
}: {
  frame: AnyFrame
  form: ConsentForm
  event: string
}): VNode {
  const [failed, setFailed] = useState(false)
  function download(): void {
    frame.event(event)
    const { name } = frame.engine.connection.briefing.study
    import('../media/pdf.js')
      .then(({ downloadForm }) => downloadForm(name, form, 'form.pdf'))
      .catch(() => setFailed(true))
  }
  return (
    <p>
      <button class="link" onClick={download}>
        {t('Download this form (PDF)')}
      </button>
      {failed && (
        <span class="note bad" role="alert">
          {t('The server cannot be reached.')}
        </span>
      )}
    </p>
  )
}

interface Props {
  frame: Frame<CommonParameters, { consentFormText: string }>
  form: ConsentForm
  children?: ComponentChildren
}

/** A form beside the camera, on which the family records its statement. */
export function RecordedConsent({ frame, form, children }: Props): VNode {
  const [sending, setSending] = useState(false)
  const clip = useClip(frame, { locked: sending })
  frame.data.consentFormText = consentFormText(form)
  return (
    <div class="halves consent">
      <section aria-label={t('Consent form')}>
        <FormText form={form} />
        <DownloadLink frame={frame} form={form} event="downloadConsentForm" />
      </section>
      <section class="card" aria-label={t('Record your consent')}>
        <h2>{t('Record your consent')}</h2>
        <p>
          {t('If you agree, start the recording and read this aloud, or say it in sign language:')}
        </p>
        <Html class="note busy emph" text={form.statement} />
        {children}
        {clip.screen}
        {sending && <Delivery frame={frame} onDelivered={frame.next} />}
        <Navigation
          frame={frame}
          disabled={!clip.watched || sending}
          onNext={() => setSending(true)}
        >
          {clip.button}
        </Navigation>
      </section>
    </div>
  )
}
