import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { type Keys, accepts, keyName, takesKeys } from '#protocol/frames/tasks/keys'
import { t } from '#protocol/language'

const LABELS = new Map(
  Object.entries({ arrowleft: '←', arrowright: '→', arrowup: '↑', arrowdown: '↓' })
)
const NEVER_AN_ANSWER = /^(Tab|Escape|Shift|Control|Alt|Meta|F\d+)$/

/**
 * Takes a key while it is drawn. `time` is the event's own, on the clock of `performance.now()`.
 * A device without a keyboard gets a button for each key.
 */
export function KeyInput({
  keys,
  onKey,
}: {
  keys: Keys
  onKey(key: string, time: number): void
}): VNode | null {
  const latest = useRef({ keys, onKey })
  latest.current = { keys, onKey }
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      const { key, repeat, ctrlKey, metaKey, altKey } = event
      const { keys: wanted } = latest.current
      const ordinary =
        wanted !== true || !(NEVER_AN_ANSWER.test(key) || ctrlKey || metaKey || altKey)
      if (repeat || !ordinary || !accepts(wanted, key) || document.querySelector('dialog[open]'))
        return
      event.preventDefault()
      latest.current.onKey(keyName(key), event.timeStamp)
    }
    addEventListener('keydown', listener)
    return () => removeEventListener('keydown', listener)
  }, [])
  if (!takesKeys(keys)) return null

  const names = Array.isArray(keys) ? keys.map(keyName) : [' ']
  return (
    <div class="keys" data-keys={JSON.stringify(names)}>
      {names.map((key) => (
        <button type="button" class="button" onPointerDown={(event) => onKey(key, event.timeStamp)}>
          {LABELS.get(key) ?? (key === ' ' ? t('Continue') : key.toUpperCase())}
        </button>
      ))}
    </div>
  )
}

/** Milliseconds, to a tenth. */
export function between(start: number, end: number): number {
  return Math.max(0, Math.round((end - start) * 10) / 10)
}
