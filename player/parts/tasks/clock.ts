import type { RefObject } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { useAfterPaint } from '../hooks.js'

/** When the component was first painted, on the clock of `performance.now()`. */
export function usePaintTime(): { current: number } {
  const time = useRef(performance.now())
  useAfterPaint(() => (time.current = performance.now()))
  return time
}

/** Runs at each screen refresh. `slack` is half a refresh, by which a change goes to the nearest one. */
export function useRefresh(tick: (time: number, slack: number) => void): void {
  const latest = useRef(tick)
  latest.current = tick
  useLayoutEffect(() => {
    let [last, period] = [0, 1000 / 60]
    let request = requestAnimationFrame(function refresh(time) {
      request = requestAnimationFrame(refresh)
      if (last) period += (Math.min(time - last, 34) - period) / 10
      last = time
      latest.current(time, period / 2)
    })
    return () => cancelAnimationFrame(request)
  }, [])
}

/** Sizes a canvas in CSS pixels, sharp on any screen. */
export function contextOf(
  canvas: RefObject<HTMLCanvasElement | null>,
  width: number,
  height: number
): CanvasRenderingContext2D {
  const element = canvas.current!
  Object.assign(element, { width: width * devicePixelRatio, height: height * devicePixelRatio })
  Object.assign(element.style, { width: `${width}px`, height: `${height}px` })
  const context = element.getContext('2d')!
  context.scale(devicePixelRatio, devicePixelRatio)
  return context
}
