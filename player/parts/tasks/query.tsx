import type { VNode } from 'preact'
import { t } from '#protocol/language'
import type { Asked, Rating, Reply, Value } from '#protocol/trials/queries'
import { Ranking } from './ranking.js'
import { Rich } from './rich.js'
import { Slider } from './slider.js'

interface Props {
  query: Asked
  reply: Reply
  locked: boolean
  error?: string
  /** Shown once the answer has been sent. */
  verdict?: { correct: boolean | null; feedback: string }
  onChange(value: Value, unsure?: boolean): void
}

export function QueryField(props: Props): VNode {
  const { query, reply, locked, error, verdict, onChange } = props
  const id = `query-${query.number}`
  if (query.type === 'text-instruction') return <Rich text={query.prompt} />
  return (
    <div
      class="query"
      role="group"
      aria-labelledby={id}
      data-query={query.number}
      data-wrong={Boolean(error) || undefined}
      tabIndex={-1}
    >
      <div class="prompt" id={id}>
        <Rich text={query.prompt} />
        {!query.required && <span class="hint">({t('optional')})</span>}
      </div>
      {error && (
        <p class="error" role="alert">
          {error}
        </p>
      )}
      <Control {...props} id={id} />
      {query.unsure_option && (
        <label class="check">
          <input
            type="checkbox"
            data-unsure
            checked={reply.unsure}
            disabled={locked}
            onChange={(event) => onChange(null, event.currentTarget.checked)}
          />
          <Rich inline text={query.unsure_option} />
        </label>
      )}
      <div role="status">
        {verdict && (verdict.correct !== null || verdict.feedback) && (
          <div class={`note ${verdict.correct ? 'good' : verdict.correct === false ? 'bad' : ''}`}>
            {verdict.correct !== null && (
              <b>{verdict.correct ? t('That is right.') : t('That is not right.')} </b>
            )}
            <Rich inline text={verdict.feedback} />
          </div>
        )}
      </div>
    </div>
  )
}

function Control({
  query,
  reply: { value },
  locked: disabled,
  onChange,
  id,
}: Props & { id: string }): VNode {
  const { type, shown, option: options } = query
  const listed = Array.isArray(value) ? value : []
  switch (type) {
    case 'textbox':
      return (
        <textarea
          rows={4}
          aria-labelledby={id}
          disabled={disabled}
          value={String(value ?? '')}
          onInput={(event) => onChange(event.currentTarget.value)}
        />
      )
    case 'ranking':
      return <Ranking {...{ query, id, disabled, onChange }} value={value as number[] | null} />
    case 'single-slider':
      return <Slider {...{ query, disabled, onChange }} names={id} value={value as Rating | null} />
    case 'multi-slider':
      return (
        <>
          {shown.map((option) => (
            <div key={option}>
              <div id={`${id}-${option}`}>
                <Rich inline text={options[option]} />
              </div>
              <Slider
                {...{ query, disabled, option }}
                names={`${id}-${option}`}
                value={listed[option] ?? null}
                onChange={(rating) =>
                  onChange(
                    options.map((_, index) => (index === option ? rating : (listed[index] ?? null)))
                  )
                }
              />
            </div>
          ))}
        </>
      )
    default: {
      const single = type === 'multi-choice'
      const toggled = (option: number): number[] =>
        [...options.keys()].filter((index) => listed.includes(index) !== (index === option))
      return (
        <>
          {shown.map((option) => (
            <label class="check" key={option}>
              <input
                type={single ? 'radio' : 'checkbox'}
                name={id}
                value={option}
                disabled={disabled}
                checked={single ? value === option : listed.includes(option)}
                onChange={() => onChange(single ? option : toggled(option))}
              />
              <Rich inline text={options[option]} />
            </label>
          ))}
        </>
      )
    }
  }
}
