import type { VNode } from 'preact'
import { t } from '#protocol/language'
import type { ChoiceValue, Field } from '#protocol/live/fields'

interface Props {
  name: string
  field: Field
  value: unknown
  errors?: string[]
  onAnswer(value: unknown): void
}

const TYPED: Partial<Record<Field['type'], object>> = {
  email: { type: 'email', autocomplete: 'email' },
  date: { type: 'date', class: 'short' },
  iban: { spellcheck: false },
  bic: { spellcheck: false, class: 'short' },
}

export function LiveField(props: Props): VNode {
  const { name, field, value, errors, onAnswer } = props
  const id = `field-${name}`
  const label = (
    <>
      {field.label}
      {field.optional && field.type !== 'boolean' && <span class="faint"> ({t('optional')})</span>}
    </>
  )
  const notes = (
    <div id={`${id}-notes`}>
      {field.hint && <p class="hint">{field.hint}</p>}
      {errors?.map((error) => (
        <p class="error">{error}</p>
      ))}
    </div>
  )
  const shared = { name, 'aria-describedby': `${id}-notes`, 'aria-invalid': errors && true }

  if (field.type === 'boolean')
    return (
      <div class="field">
        {notes}
        <label class="check">
          <input
            type="checkbox"
            {...shared}
            checked={value === true}
            onChange={({ currentTarget }) => onAnswer(currentTarget.checked)}
          />
          <span>{label}</span>
        </label>
      </div>
    )
  if (['radio', 'likert', 'boundedChoice'].includes(field.type))
    return (
      <fieldset aria-describedby={`${id}-notes`}>
        <legend>{label}</legend>
        {notes}
        <Choices {...props} />
      </fieldset>
    )
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {notes}
      <Control {...props} attributes={{ ...shared, id }} />
    </div>
  )
}

function Ends({ minLabel, maxLabel }: Pick<Field, 'minLabel' | 'maxLabel'>): VNode | null {
  if (!minLabel && !maxLabel) return null
  return (
    <p class="ends hint">
      <span>{minLabel}</span>
      <span>{maxLabel}</span>
    </p>
  )
}

function Choices({ name, field, value, onAnswer }: Props): VNode {
  const { type, min = 0, max = 0 } = field
  const several = type === 'boundedChoice'
  const chosen = [value].flat()
  const choices: [ChoiceValue, string][] =
    field.choices ?? Array.from({ length: max - min + 1 }, (_, at) => [min + at, String(min + at)])
  const toggled = (choice: ChoiceValue): unknown[] =>
    choices.map(([one]) => one).filter((one) => chosen.includes(one) !== (one === choice))
  return (
    <div class={type === 'likert' ? 'points' : undefined}>
      {choices.map(([choice, words]) => (
        <label class="check">
          <input
            {...(several ? { type: 'checkbox' } : { type: 'radio' })}
            name={name}
            value={String(choice)}
            checked={chosen.includes(choice)}
            onChange={() => onAnswer(several ? toggled(choice) : choice)}
          />
          <span>{words}</span>
        </label>
      ))}
      <Ends {...field} />
    </div>
  )
}

function Control({ field, value, onAnswer, attributes }: Props & { attributes: object }): VNode {
  const { type, min, max, step, choices } = field
  const text = String(value ?? '')
  const typed = ({ currentTarget }: { currentTarget: { value: string } }): void =>
    onAnswer(currentTarget.value)
  switch (type) {
    case 'textArea':
      return <textarea {...attributes} rows={4} value={text} onInput={typed} />
    case 'select':
      return (
        <select {...attributes} value={text} onChange={typed}>
          <option value="">{t('Choose…')}</option>
          {choices!.map(([choice, words]) => (
            <option value={String(choice)}>{words}</option>
          ))}
        </select>
      )
    case 'file':
      return (
        <input
          type="file"
          {...attributes}
          onChange={({ currentTarget }) => readFile(currentTarget.files?.[0], onAnswer)}
        />
      )
    case 'decimalRange':
    case 'floatRange':
      return (
        <div class={text || field.anchoring ? 'range' : 'range untouched'}>
          <input
            type="range"
            {...{ ...attributes, min, max, step }}
            value={text || (min! + max!) / 2}
            onInput={typed}
            onClick={typed}
          />
          <Ends minLabel={field.minLabel ?? String(min)} maxLabel={field.maxLabel ?? String(max)} />
          <output>{text || t('Not answered yet')}</output>
        </div>
      )
  }
  // A phone's number pad has no minus sign.
  const pad = min! >= 0 ? (type === 'integer' ? 'numeric' : 'decimal') : undefined
  const numeric = ['integer', 'decimal', 'float'].includes(type)
  const kind = numeric ? { inputMode: pad, class: 'short' } : TYPED[type]
  return <input autocomplete="off" {...attributes} {...kind} value={text} onInput={typed} />
}

function readFile(file: File | undefined, onAnswer: Props['onAnswer']): void {
  onAnswer(null)
  if (!file) return
  const reader = new FileReader()
  reader.onload = () =>
    onAnswer({
      name: file.name,
      type: file.type,
      base64: String(reader.result).replace(/^.*,/, ''),
    })
  reader.readAsDataURL(file)
}
