import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { birthDate, exitSurvey } from '#protocol/frames/exit_survey'
import type { Question } from '#protocol/frames/survey_form'
import type { JsonObject } from '#protocol/json'
import { t } from '#protocol/language'
import type { ViewProps } from '../engine/frame.js'
import { Blocks, TextBlock } from '../parts/blocks.js'
import { Dialog } from '../parts/dialog.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { QuestionField, focusFirstError } from '../parts/question.js'

export { exitSurvey as definition }

type Props = ViewProps<typeof exitSurvey>

const uses = (): Question['options'] => [
  {
    value: 'private',
    label: t('<b>Private.</b> Only the research team, and those who run this site.'),
  },
  {
    value: 'scientific',
    label: t(
      '<b>Science and teaching.</b> They may also be shown at conferences, in classes or with a paper.'
    ),
  },
  { value: 'public', label: t('<b>Public.</b> They may also appear on websites or in the news.') },
]

export default function ExitSurvey({ frame }: Props): VNode {
  const [sent, setSent] = useState(() => {
    // After a reload on the second page, the answers of the first must not be replaced by nothing.
    const reopened = frame.engine.run.log.openFrame === frame.id
    if (reopened) Object.assign(frame.data, frame.visit.earlier)
    return reopened
  })
  if (!sent) return <Questions frame={frame} onSent={() => (scrollTo(0, 0), setSent(true))} />

  const { debriefing } = frame.parameters
  return (
    <>
      <TextBlock block={debriefing} />
      <Blocks blocks={debriefing.blocks} />
      <Navigation frame={frame} label={t('Finish')} />
    </>
  )
}

function Questions({ frame, onSent }: Props & { onSent(): void }): VNode {
  const {
    showDatabraryOptions,
    privateLevelOnly,
    additionalVideoPrivacyText,
    includeWithdrawalExample,
  } = frame.parameters
  const [answers, setAnswers] = useState<JsonObject>({
    databraryShare: showDatabraryOptions ? null : 'NA',
    useOfMedia: privateLevelOnly ? 'private' : null,
    withdrawal: false,
    feedback: '',
  })
  const [checked, setChecked] = useState(false)
  const [confirming, setConfirming] = useState(false)

  const choose = (name: string): string | null =>
    answers[name] || answers.withdrawal ? null : t('Please answer this question.')
  const errors: Record<string, string | null> = {
    birthDate: /^\d{4}-\d\d-\d\d$/.test(String(answers.birthDate))
      ? null
      : t('Please answer this question.'),
    useOfMedia: choose('useOfMedia'),
    databraryShare: choose('databraryShare'),
  }

  function submit(): void {
    setChecked(true)
    if (Object.values(errors).some(Boolean)) focusFirstError()
    else if (answers.withdrawal) setConfirming(true)
    else send()
  }

  function send(): void {
    Object.assign(frame.data, answers, { birthDate: birthDate(String(answers.birthDate)) })
    frame.save()
    onSent()
  }

  const ask = (
    name: string,
    label: string,
    control: Question['control'],
    more: Partial<Question> = {}
  ): VNode => (
    <QuestionField
      question={{ name, label, control, ...more }}
      type={name === 'birthDate' ? 'date' : undefined}
      value={answers[name]}
      error={checked ? errors[name] : null}
      onAnswer={(value) => setAnswers((before) => ({ ...before, [name]: value }))}
    />
  )

  return (
    <form noValidate onSubmit={(event) => event.preventDefault()}>
      <h2>{t('A few last questions')}</h2>
      {ask('birthDate', t('When was the participant born?'), 'text', {
        help: t('We ask again to be sure that the right person was chosen.'),
      })}
      {privateLevelOnly ? (
        <p>
          {t('Your recordings stay private to the research team, and those who run this site.')}
        </p>
      ) : (
        ask('useOfMedia', t('Who may see your recordings?'), 'radio', { options: uses() })
      )}
      {showDatabraryOptions &&
        ask(
          'databraryShare',
          t('May we share your recordings and answers through Databrary?'),
          'radio',
          {
            options: [
              { value: 'yes', label: t('Yes') },
              { value: 'no', label: t('No') },
            ],
            help: t(
              'Databrary is a library of research video that only approved researchers can open.'
            ),
          }
        )}
      <Html text={additionalVideoPrivacyText} />
      {ask('withdrawal', t('Withdraw my recordings from this study'), 'checkbox', {
        help: `${t('The team then cannot watch any of them but the consent clip.')} ${includeWithdrawalExample ? t('You might want this if something private was caught on camera.') : ''}`,
      })}
      {ask('feedback', t('Is there anything that you would like to tell us?'), 'textarea', {
        required: false,
      })}
      <Navigation frame={frame} label={t('Send')} onNext={submit} />
      {confirming && (
        <Dialog title={t('Withdraw your recordings?')} onClose={() => setConfirming(false)}>
          <h2>{t('Withdraw your recordings?')}</h2>
          <p>
            {t(
              'The team will not be able to watch them. It keeps your consent clip and your answers.'
            )}
          </p>
          <div class="navigation">
            <button type="button" class="button" onClick={() => setConfirming(false)}>
              {t('Go back')}
            </button>
            <button type="button" class="button danger" onClick={send}>
              {t('Withdraw them')}
            </button>
          </div>
        </Dialog>
      )}
    </form>
  )
}
