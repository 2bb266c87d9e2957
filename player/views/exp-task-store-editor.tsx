import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import {
  type Field,
  fieldError,
  startingValues,
  storeEditor,
} from '#protocol/frames/tasks/store_editor'
import type { ViewProps } from '../engine/frame.js'
import { Html } from '../parts/html.js'
import { Navigation } from '../parts/navigation.js'
import { focusFirstError } from '../parts/question.js'

export { storeEditor as definition }

export default function StoreEditor({ frame }: ViewProps<typeof storeEditor>): VNode {
  const { title, description, fields, saveButtonText } = frame.parameters
  const [values, setValues] = useState(() => startingValues(fields, frame.timeline))
  const [errors, setErrors] = useState<(string | undefined)[]>([])
  frame.data.answers = values

  function submit(): void {
    try {
      const found = fields.map((field) => fieldError(field, values[field.storeKey], frame.timeline))
      setErrors(found)
      if (found.some(Boolean)) return focusFirstError()
      frame.updateStore(values)
      frame.next()
    } catch (error) {
      frame.save()
      void frame.engine.stall(error)
    }
  }

  return (
    <div class="panel">
      {title && <h2>{title}</h2>}
      <Html text={description} />
      {fields.map((field, index) => (
        <StoreField
          {...{ field, id: `field-${index}`, value: values[field.storeKey], error: errors[index] }}
          onChange={(value) => setValues((before) => ({ ...before, [field.storeKey]: value }))}
        />
      ))}
      <Navigation frame={frame} label={saveButtonText} onNext={submit} />
    </div>
  )
}

interface FieldProps {
  field: Field
  id: string
  value: unknown
  error?: string
  onChange(value: unknown): void
}

function StoreField({
  field: { type, storeKey, label, prompt },
  id,
  value,
  error,
  onChange,
}: FieldProps): VNode {
  const control = {
    id,
    'name': storeKey,
    'aria-invalid': Boolean(error) || undefined,
    'aria-describedby': `${id}-about`,
  }
  const about = (
    <div id={`${id}-about`}>
      <Html text={prompt} class="hint" />
      {error && <p class="error">{error}</p>}
    </div>
  )
  if (type === 'boolean') {
    return (
      <div class="field">
        <label class="check">
          <input
            type="checkbox"
            {...control}
            checked={Boolean(value)}
            onChange={(event) => onChange(event.currentTarget.checked)}
          />
          <span>{label || storeKey}</span>
        </label>
        {about}
      </div>
    )
  }
  const read = ({ value: typed, valueAsNumber }: HTMLInputElement): unknown =>
    type === 'string' ? typed : typed === '' ? null : valueAsNumber
  return (
    <div class="field">
      <label for={id}>{label || storeKey}</label>
      {about}
      <input
        {...control}
        {...(type === 'string'
          ? { type: 'text' as const }
          : { type: 'number' as const, step: 'any', class: 'short' })}
        defaultValue={String(value ?? '')}
        onInput={(event) => onChange(read(event.currentTarget))}
      />
    </div>
  )
}
