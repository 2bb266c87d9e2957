import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { JsonObject } from '#protocol/json'
import type { AnyFrame } from '../engine/frame.js'

/** Runs once when the component appears. */
export function useStart(start: () => void): void {
  useLayoutEffect(() => void start(), [])
}

/** Becomes true `ms` after `running` does. */
export function useElapsed(ms: number, running = true): boolean {
  const [over, setOver] = useState(false)
  useLayoutEffect(() => {
    setOver(false)
    if (!running || ms <= 0) return undefined
    const timer = setTimeout(() => setOver(true), ms)
    return () => clearTimeout(timer)
  }, [ms, running])
  return running && (over || ms <= 0)
}

/** Runs each time that `condition` becomes true. */
export function useWhen(condition: boolean, action: () => void): void {
  useLayoutEffect(() => void (condition && action()), [condition])
}

export function useWindowEvent<Name extends keyof WindowEventMap>(
  name: Name,
  handler: (event: WindowEventMap[Name]) => void
): void {
  const latest = useRef(handler)
  latest.current = handler
  useEffect(() => {
    const listener = (event: WindowEventMap[Name]): void => latest.current(event)
    addEventListener(name, listener)
    return () => removeEventListener(name, listener)
  }, [name])
}

/** Runs in the screen refresh that paints what was just drawn, at first and whenever `change` does. */
export function useAfterPaint(action: () => void, change?: unknown): void {
  useLayoutEffect(() => {
    const request = requestAnimationFrame(action)
    return () => cancelAnimationFrame(request)
  }, [change])
}

/** Becomes true, and logs the event, when the component is first painted. */
export function useOnset(
  frame: Pick<AnyFrame, 'event'>,
  event?: string,
  extras?: JsonObject
): boolean {
  const [painted, setPainted] = useState(false)
  useAfterPaint(() => {
    if (event) frame.event(event, extras)
    setPainted(true)
  })
  return painted
}
