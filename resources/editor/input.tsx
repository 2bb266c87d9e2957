import type { ComponentChildren } from 'preact'
import { useId, useLayoutEffect, useRef } from 'preact/hooks'

interface Props {
  label: string
  value: string
  onInput(text: string): void
  hint?: string
  placeholder?: string
  rows?: number
  options?: string[]
}

/** While it has the focus it shows what was typed, which may be on the way to a value, such as "1.". */
export function Input({
  label,
  value,
  onInput,
  hint,
  placeholder,
  rows,
  options,
}: Props): ComponentChildren {
  const id = useId()
  const control = useRef<HTMLInputElement & HTMLTextAreaElement>(null)
  const last = useRef({ value, typed: false })
  useLayoutEffect(() => {
    const fromElsewhere = value !== last.current.value && !last.current.typed
    if (fromElsewhere || document.activeElement !== control.current) control.current!.value = value
    last.current = { value, typed: false }
  })
  const shared = {
    ...{ id, placeholder, 'ref': control, 'aria-describedby': hint ? `${id}-hint` : undefined },
    onInput() {
      last.current.typed = true
      onInput(control.current!.value)
    },
  }
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {hint && (
        <p class="hint" id={`${id}-hint`}>
          {hint}
        </p>
      )}
      {rows ? (
        <textarea {...shared} rows={rows} />
      ) : (
        <input {...shared} list={`${id}-options`} autocomplete="off" />
      )}
      {!rows && (
        <datalist id={`${id}-options`}>
          {options?.map((option) => (
            <option value={option} />
          ))}
        </datalist>
      )}
    </div>
  )
}

export function Select(props: {
  label: string
  value: string
  options: string[][]
  onInput(value: string): void
}): ComponentChildren {
  const id = useId()
  return (
    <div class="field">
      <label for={id}>{props.label}</label>
      <select
        id={id}
        value={props.value}
        onChange={(event) => props.onInput(event.currentTarget.value)}
      >
        {props.options.map(([value, label]) => (
          <option value={value}>{label}</option>
        ))}
      </select>
    </div>
  )
}

export function Tick(props: {
  label: string
  hint?: string
  value: boolean
  onInput(value: boolean): void
}): ComponentChildren {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={props.value}
        onChange={(event) => props.onInput(event.currentTarget.checked)}
      />
      <span>
        {props.label}
        {props.hint && <span class="hint">{props.hint}</span>}
      </span>
    </label>
  )
}

/** The buttons that move or remove one item of a list. */
export function Arrange(props: {
  name: string
  index: number
  count: number
  move(to: number): void
  remove(): void
}): ComponentChildren {
  const { name, index, count } = props
  const button = (sign: string, label: string, act: () => void, off = false): ComponentChildren => (
    <button
      type="button"
      class="tool"
      aria-label={label}
      title={label}
      disabled={off}
      onClick={act}
    >
      {sign}
    </button>
  )
  return (
    <span class="tools">
      {button('↑', `Move ${name} up`, () => props.move(index - 1), index === 0)}
      {button('↓', `Move ${name} down`, () => props.move(index + 1), index === count - 1)}
      {button('×', `Remove ${name}`, props.remove)}
    </span>
  )
}
