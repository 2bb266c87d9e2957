import type { VNode } from 'preact'
import { useRef, useState } from 'preact/hooks'
import { t } from '#protocol/language'
import { type Query, type Rating, scaleOf, snap } from '#protocol/trials/queries'
import { Rich } from './rich.js'

const THUMB_PX = 28
const MOVES = /^(Arrow|Page|Home|End)/

interface Props {
  query: Query
  /** The ids of the texts that name it. */
  names: string
  option?: number
  value: Rating | null
  disabled: boolean
  onChange(value: Rating | null): void
}

/** It has no answer until it is used. Pressing the handle where it stands counts as using it. */
export function Slider({ query, names, option, value, disabled, onChange }: Props): VNode {
  const scale = scaleOf(query)
  const { min, max, step, clicks } = scale
  const { labels, show_label_values: numbered } = query.slider_config
  const [position, setPosition] = useState(typeof value === 'number' ? value : scale.start)
  const moved = useRef<boolean | null>(null)
  const marks = Array.isArray(value) ? value : []
  const share = (point: number): number => (point - min) / (max - min)

  function take(point: number): void {
    setPosition(point)
    if (clicks === 1) onChange(point)
    else if (marks.length < clicks) onChange([...marks, point])
  }

  function release({
    currentTarget,
    clientX,
  }: PointerEvent & { currentTarget: HTMLInputElement }): void {
    if (moved.current === null || disabled) return
    const { left, width } = currentTarget.getBoundingClientRect()
    const [length, x] = [width - THUMB_PX, clientX - left - THUMB_PX / 2]
    const at = currentTarget.valueAsNumber
    // Phones do not all move the handle to a tap on the track.
    const onHandle = moved.current || Math.abs(x - share(at) * length) <= THUMB_PX / 2
    moved.current = null
    take(onHandle ? at : snap(scale, min + (x / length) * (max - min)))
  }

  return (
    <div class={`slider ${value === null ? 'untouched' : ''}`}>
      <div class="ticks" aria-hidden="true">
        {marks.map((mark) => (
          <i style={{ left: `${100 * share(mark)}%` }} />
        ))}
      </div>
      <input
        type="range"
        {...{ min, max, step, disabled }}
        value={position}
        data-option={option}
        aria-labelledby={names}
        onPointerDown={(event) => (moved.current = event.button ? null : false)}
        onPointerUp={release}
        onInput={({ currentTarget: { valueAsNumber: point } }) => {
          if (moved.current === false) moved.current = true
          if (clicks === 1) take(point)
          else setPosition(point)
        }}
        onKeyDown={(event) => {
          const confirms = event.key === 'Enter' || event.key === ' '
          if (confirms) event.preventDefault()
          // At an end of the track, an arrow key changes nothing and so causes no input.
          if (confirms || (clicks === 1 && MOVES.test(event.key)))
            take(event.currentTarget.valueAsNumber)
        }}
      />
      <div class="labels" style={{ '--count': labels.length || 1 }}>
        {labels.map(({ value: point, label }) => (
          <span
            style={{ '--at': share(point), 'maxWidth': `${Math.min(96 / labels.length, 45)}%` }}
            class={point === min ? 'first' : point === max ? 'last' : ''}
          >
            {numbered && label !== String(point) && <b>{point}</b>}
            <Rich inline text={label} />
          </span>
        ))}
      </div>
      {clicks > 1 ? (
        <p class="hint">
          <span role="status">
            {t('{n} of {total} marks placed. Click the line, or press Enter, to place one.', {
              n: marks.length,
              total: clicks,
            })}
          </span>{' '}
          <button
            type="button"
            class="link"
            disabled={disabled || !marks.length}
            onClick={() => onChange(marks.length > 1 ? marks.slice(0, -1) : null)}
          >
            {t('Undo')}
          </button>
        </p>
      ) : (
        <p class="hint">
          {value === null
            ? t('Not answered yet')
            : numbered
              ? t('Your answer: {n}', { n: value })
              : '\u00a0'}
        </p>
      )}
    </div>
  )
}
