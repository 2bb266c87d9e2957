import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { t } from '#protocol/language'
import type { Asked } from '#protocol/trials/queries'
import { useWindowEvent } from '../hooks.js'
import { Rich } from './rich.js'

interface Props {
  query: Asked
  id: string
  value: number[] | null
  disabled: boolean
  onChange(order: number[]): void
}

/** Items move by their buttons, or by dragging. The order shown is no answer until it is confirmed. */
export function Ranking({ query, id, value, disabled, onChange }: Props): VNode {
  const order = value ?? query.shown
  const list = useRef<HTMLOListElement>(null)
  const pressed = useRef<HTMLElement | null>(null)
  const [dragged, setDragged] = useState<number | null>(null)
  // An element loses the focus when it is moved in the page.
  useLayoutEffect(() => {
    pressed.current?.focus()
    pressed.current = null
  })

  function move(option: number, to: number): void {
    if (!disabled && to in order && order[to] !== option)
      onChange(order.filter((one) => one !== option).toSpliced(to, 0, option))
  }

  useWindowEvent('pointermove', ({ clientY }) => {
    if (dragged === null) return
    const others = [...list.current!.children].filter((_, place) => order[place] !== dragged)
    const middles = others
      .map((item) => item.getBoundingClientRect())
      .map(({ top, height }) => top + height / 2)
    move(dragged, middles.filter((middle) => middle < clientY).length)
  })
  useWindowEvent('pointerup', () => setDragged(null))
  useWindowEvent('pointercancel', () => setDragged(null))

  return (
    <>
      <ol class="ranking" ref={list}>
        {order.map((option, place) => (
          <li key={option} data-option={option} class={dragged === option ? 'dragged' : ''}>
            <span
              class="grip"
              aria-hidden="true"
              onPointerDown={(event) => (event.preventDefault(), setDragged(option))}
            >
              ☰ {place + 1}
            </span>
            <span id={`${id}-${option}`}>
              <Rich inline text={query.option[option]} />
            </span>
            {(
              [
                [-1, '↑', t('Move up')],
                [1, '↓', t('Move down')],
              ] as const
            ).map(([by, arrow, label]) => (
              <button
                type="button"
                class="button"
                id={`${id}-${option}-${by}`}
                aria-label={label}
                aria-labelledby={`${id}-${option}-${by} ${id}-${option}`}
                aria-disabled={disabled || !(place + by in order)}
                onClick={(event) => (
                  (pressed.current = event.currentTarget),
                  move(option, place + by)
                )}
              >
                {arrow}
              </button>
            ))}
          </li>
        ))}
      </ol>
      <p class="unseen" role="status">
        {value && <Rich inline text={value.map((option) => query.option[option]).join(', ')} />}
      </p>
      <label class="check">
        <input
          type="checkbox"
          checked={Boolean(value)}
          disabled={disabled}
          onClick={(event) => (value ? event.preventDefault() : onChange(order))}
        />
        <span>{t('This is my order')}</span>
      </label>
    </>
  )
}
