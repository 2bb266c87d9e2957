import { useLayoutEffect, useState } from 'preact/hooks'

/** For each side, the number of the stimulus that is showing, or null during a blank. */
export type Showing = [left: number | null, right: number | null]

const SHORTEST_MS = 16

/** Two streams of stimuli with blanks between them. Times count from the start, so that they do not drift. */
export function useStreams(
  displayMs: (side: number, step: number) => number,
  blankMs: number
): Showing {
  const [showing, setShowing] = useState<Showing>([0, 0])
  useLayoutEffect(() => {
    const start = performance.now()
    const duration = (side: number, step: number): number =>
      Math.max(displayMs(side, step), SHORTEST_MS)
    const sides = [0, 1].map((side) => ({ step: 0, blank: false, until: duration(side, 0) }))
    let timer: number

    function wait(): void {
      const due = Math.min(...sides.map(({ until }) => until))
      timer = setTimeout(
        () => {
          sides.forEach((stream, side) => {
            if (stream.until !== due) return
            stream.blank = !stream.blank && blankMs > 0
            stream.until += stream.blank ? blankMs : duration(side, ++stream.step)
          })
          setShowing(sides.map(({ step, blank }) => (blank ? null : step)) as Showing)
          wait()
        },
        start + due - performance.now()
      )
    }
    wait()
    return () => clearTimeout(timer)
  }, [])
  return showing
}
