import type { VNode } from 'preact'
import type { Question } from '#protocol/frames/survey_form'
import { t } from '#protocol/language'
import { Html } from './html.js'

const MOST_CHARACTERS = 50_000

interface Props {
  question: Pick<Question, 'name' | 'label' | 'control'> & Partial<Question>
  /** The `type` of a text box. */
  type?: string
  value: unknown
  error?: string | null
  onAnswer(value: unknown): void
}

export function QuestionField({ question, type, value, error, onAnswer }: Props): VNode {
  const {
    name,
    label,
    help = '',
    control,
    options = [],
    required,
    disabled,
    placeholder,
  } = question
  const id = `question-${encodeURIComponent(name)}`
  const shared = {
    name,
    disabled,
    'aria-describedby': `${id}-notes`,
    'aria-invalid': error ? true : undefined,
  }
  const caption = (
    <>
      <Html inline text={label} />
      {required === false && control !== 'checkbox' && (
        <span class="faint"> ({t('optional')})</span>
      )}
    </>
  )
  const notes = (
    <div id={`${id}-notes`}>
      <Html class="hint" text={help} />
      {error && <p class="error">{error}</p>}
    </div>
  )

  if (control === 'checkbox') {
    return (
      <div class="field">
        <label class="check">
          <input
            {...shared}
            type="checkbox"
            checked={value === true}
            onChange={(event) => onAnswer(event.currentTarget.checked)}
          />
          <span>{caption}</span>
        </label>
        {notes}
      </div>
    )
  }

  if (control === 'radio' || control === 'checkboxes') {
    const chosen = [value].flat()
    const toggled = (option: unknown): unknown[] =>
      options
        .map((item) => item.value)
        .filter((item) => chosen.includes(item) !== (item === option))
    return (
      <fieldset
        class={
          options.every((option) => option.label.length < 3) && options.length > 3
            ? 'scale'
            : undefined
        }
      >
        <legend>{caption}</legend>
        {notes}
        {options.map((option) => (
          <label class="check">
            <input
              {...shared}
              type={(control === 'radio' ? 'radio' : 'checkbox') as 'radio'}
              value={String(option.value)}
              checked={chosen.includes(option.value)}
              onChange={() => onAnswer(control === 'radio' ? option.value : toggled(option.value))}
            />
            <Html inline text={option.label} />
          </label>
        ))}
        {control === 'radio' && question.clearable && !required && value !== undefined && (
          <button type="button" class="link" onClick={() => onAnswer(undefined)}>
            {t('Clear this answer')}
          </button>
        )}
      </fieldset>
    )
  }

  const typed = ({ currentTarget: { value: text } }: { currentTarget: { value: string } }): void =>
    onAnswer(
      control === 'number' && text.trim() && Number.isFinite(asNumber(text)) ? asNumber(text) : text
    )
  const box = {
    ...shared,
    id,
    placeholder,
    required,
    maxLength: MOST_CHARACTERS,
    defaultValue: String(value ?? ''),
    onInput: typed,
  }
  return (
    <div class="field">
      <label for={id}>{caption}</label>
      {notes}
      {control === 'select' ? (
        <select
          {...shared}
          id={id}
          onChange={({ currentTarget }) =>
            onAnswer(options[currentTarget.selectedIndex - 1]?.value)
          }
        >
          <option value="">{t('Choose…')}</option>
          {options.map((option) => (
            <option value={String(option.value)} selected={option.value === value}>
              {option.label}
            </option>
          ))}
        </select>
      ) : control === 'textarea' ? (
        <textarea {...box} rows={4} />
      ) : (
        <input
          {...box}
          type={(type ?? 'text') as 'text'}
          class={control === 'number' || type === 'date' ? 'short' : undefined}
        />
      )}
    </div>
  )
}

/** Half of the world writes a decimal comma. "1,000" is ambiguous, so it is not guessed at. */
function asNumber(text: string): number {
  return Number(text.replace(/,(?!\d{3}\s*$)/, '.'))
}

/** Takes the participant to the first question that needs mending, once it has been drawn. */
export function focusFirstError(): void {
  setTimeout(() => document.querySelector<HTMLElement>('[aria-invalid]')?.focus())
}
