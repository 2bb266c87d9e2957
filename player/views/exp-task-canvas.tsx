import type { VNode } from 'preact'
import { useMemo, useRef, useState } from 'preact/hooks'
import { canvasBlock } from '#protocol/frames/tasks/canvas'
import type { Keys } from '#protocol/frames/tasks/keys'
import { t } from '#protocol/language'
import { Random } from '#protocol/random'
import {
  type CanvasSlide,
  type Progress,
  Slides,
  lengthOf,
  timeLimitOf,
} from '#protocol/timeline/slides'
import type { ViewProps } from '../engine/frame.js'
import { seeded } from '../engine/scripts.js'
import { useStart, useWindowEvent } from '../parts/hooks.js'
import { contextOf, useRefresh } from '../parts/tasks/clock.js'
import { KeyInput, between } from '../parts/tasks/keys.js'

export { canvasBlock as definition }

interface Showing {
  slide: CanvasSlide
  start: number
  hidden: boolean
  key: string | null
  reactionTime: number | null
}

export default function CanvasBlock({ frame }: ViewProps<typeof canvasBlock>): VNode {
  const { timeline, initCanvas, backgroundColor } = frame.parameters
  const canvas = useRef<HTMLCanvasElement>(null)
  const slides = useMemo(() => {
    const {
      slides: done = [],
      position = 0,
      storeUpdates = {},
    } = (frame.interrupted ?? {}) as Partial<Progress>
    return new Slides(timeline, frame.id, frame.timeline, {
      slides: [...done],
      position,
      storeUpdates,
    })
  }, [])
  const { progress } = slides
  const run = useRef({
    showing: null as Showing | null,
    origin: 0,
    saved: progress.slides.length,
    over: false,
    paint: (_?: CanvasSlide) => {},
  }).current
  const [keys, setKeys] = useState<{ allowed: Keys; turn: number }>({ allowed: false, turn: 0 })

  function keep(): void {
    Object.assign(frame.data, { slides: [...progress.slides], position: progress.position })
    frame.updateStore(progress.storeUpdates)
    run.saved = progress.slides.length
  }
  const save = (): void => void (progress.slides.length > run.saved && (keep(), frame.save()))
  useWindowEvent('pagehide', save)
  useWindowEvent('blur', save)

  useStart(() => {
    const [width, height] = sizeOf(frame.parameters, canvas.current!.parentElement!)
    const context = contextOf(canvas, width, height)
    const random = new Random(frame.seed, `${frame.id}/draw/${run.saved}`)
    const call = (source: string, slide?: CanvasSlide): void =>
      seeded(random, () =>
        Function(`return (${source.replace(/;\s*$/, '')}\n)`)()(context, width, height, slide)
      )
    if (initCanvas) call(initCanvas)
    run.paint = (slide) => {
      context.clearRect(0, 0, width, height)
      context.save()
      if (slide?.draw) call(slide.draw, slide)
      context.restore()
    }
  })

  function tick(time: number, slack: number): void {
    // After a reload, the times go on from where the saved slides end.
    run.origin ||= time - Number(progress.slides.at(-1)?.end ?? 0)
    if (run.showing) {
      const { slide, start, hidden, key, reactionTime } = run.showing
      const passed = time - start + slack
      if (passed < lengthOf(slide, reactionTime)) {
        const hide =
          passed >= (slide.displayDuration ?? Infinity) || (slide.hideOnResponse && key !== null)
        if (hide && !hidden) run.paint()
        return void (run.showing.hidden = hide)
      }
      slides.finish(slide, { start: start - run.origin, end: time - run.origin, key, reactionTime })
      // Each save sends the whole block, so they grow rarer as it grows.
      if (progress.slides.length >= run.saved * 1.1) save()
    }
    const slide = slides.next()
    run.showing = slide && { slide, start: time, hidden: false, key: null, reactionTime: null }
    run.paint(slide ?? undefined)
    setKeys(({ turn }) => ({ allowed: slide?.allowedKeys ?? false, turn: turn + 1 }))
    if (slide) return
    run.over = true
    keep()
    frame.next()
  }
  useRefresh((time, slack) => {
    try {
      if (!run.over) tick(time, slack)
    } catch (error) {
      run.over = true
      save()
      void frame.engine.stall(
        new Error(`The frame "${frame.id}" failed: ${(error as Error).message}`)
      )
    }
  })

  function respond(key: string, time: number): void {
    const { showing } = run
    if (!showing || showing.key !== null || time < showing.start) return
    const reactionTime = between(showing.start, time)
    if (reactionTime <= (showing.slide.responseTimeLimit ?? timeLimitOf(showing.slide)))
      Object.assign(showing, { key, reactionTime })
  }

  return (
    <div
      class="trial task"
      style={{ background: backgroundColor }}
      data-slide={progress.slides.length}
    >
      <div class="room">
        <canvas ref={canvas} role="img" aria-label={t('The task')} />
      </div>
      <KeyInput keys={keys.allowed} onKey={respond} />
    </div>
  )
}

/** A side is in pixels, in per cent of the room, or a multiple of the other side, as in "1.5x". */
function sizeOf(given: { width: string; height: string }, room: HTMLElement): [number, number] {
  const side = (written: string, whole: number): number => {
    const number = Number.parseFloat(written)
    return !(number > 0) ? whole : written.endsWith('%') ? (number * whole) / 100 : number
  }
  const isRatio = (written: string): boolean => /\dx$/.test(written)
  const [width, height] = [
    side(given.width, room.clientWidth),
    side(given.height, room.clientHeight),
  ]
  if (isRatio(given.width)) return [width * height, height]
  return [width, isRatio(given.height) ? height * width : height]
}
