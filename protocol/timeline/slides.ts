import * as z from 'zod/mini'
import { readParameters } from '../frames/frame.js'
import { anyObject, flag, numeric, text } from '../frames/parameters.js'
import { allowedKeys, takesKeys } from '../frames/tasks/keys.js'
import { type JsonObject, isObject } from '../json.js'
import { StudyError } from '../problems.js'
import { UPDATE_STORE, around, follow, isBlock, isControl } from './control.js'
import { type Timeline, isFunction } from './timeline.js'

const MOST_STEPS_IN_A_ROW = 10_000

const parameters = z.looseObject({
  draw: text(),
  displayDuration: z.optional(numeric),
  responseTimeLimit: z.optional(numeric),
  allowedKeys: allowedKeys(),
  endSlideOnResponse: flag(true),
  hideOnResponse: flag(false),
  ignoreData: flag(false),
  nestMetadata: flag(false),
  metadata: z.optional(anyObject),
})
export type CanvasSlide = z.output<typeof parameters>

export interface Outcome {
  start: number
  end: number
  key: string | null
  reactionTime: number | null
}

/** When a slide ends without a key. Keys count until then, also once its drawing is hidden. */
export function timeLimitOf({ displayDuration, responseTimeLimit }: CanvasSlide): number {
  const limits = [displayDuration, responseTimeLimit].filter((limit) => limit !== undefined)
  return limits.length ? Math.max(...limits) : Infinity
}

/** How long a slide lasts, given when its key came. */
export function lengthOf(slide: CanvasSlide, reactionTime: number | null): number {
  const limit = timeLimitOf(slide)
  return reactionTime !== null && (slide.endSlideOnResponse || limit === Infinity)
    ? reactionTime
    : limit
}

function flatten(items: unknown[], label = 'block'): unknown[] {
  return items.flatMap((item, index) => {
    if (!isBlock(item)) return [item]
    const [before, after] = around(item, `${label}.${index}`)
    return [...before, ...flatten([item.timeline ?? []].flat(), `${label}.${index}`), ...after]
  })
}

/** How far a canvas block has come. It is what the block saves, so a reload goes on from there. */
export interface Progress {
  slides: JsonObject[]
  position: number
  storeUpdates: JsonObject
}

/** Goes through a canvas block's slides. Its functions get the slides so far as their `data`. */
export class Slides {
  #items: unknown[]
  #calls: number

  constructor(
    items: unknown[],
    private frame: string,
    private timeline: Timeline | undefined,
    readonly progress: Progress = { slides: [], position: 0, storeUpdates: {} }
  ) {
    this.#items = flatten(items)
    // After a reload, the functions must not draw the numbers of the first slides again.
    this.#calls = progress.slides.length * MOST_STEPS_IN_A_ROW
  }

  next(): CanvasSlide | null {
    const { progress } = this
    for (let steps = 0; steps < MOST_STEPS_IN_A_ROW; steps++) {
      if (progress.position >= this.#items.length) return null
      const item = this.#value(this.#items[progress.position])
      if (isControl(item)) {
        const updates = item.kind === UPDATE_STORE && this.#value(item.fun)
        if (isObject(updates)) progress.storeUpdates = { ...progress.storeUpdates, ...updates }
        progress.position = follow(this.#items, progress.position, (key) => this.#value(item[key]))
      } else if (isObject(item)) {
        const slide = readParameters<CanvasSlide>(
          { parameters },
          { ...item, metadata: this.#value(item.metadata) }
        ).parameters
        if (!this.timeline || takesKeys(slide.allowedKeys) || timeLimitOf(slide) < Infinity)
          return slide
        throw new StudyError(
          `${this.#name} never ends: give it "displayDuration", "responseTimeLimit" or "allowedKeys".`
        )
      } else progress.position++
    }
    if (!this.timeline) return null
    throw new StudyError(`The slides of the frame "${this.frame}" loop without showing one.`)
  }

  finish(
    { ignoreData, metadata, nestMetadata }: CanvasSlide,
    { start, end, ...press }: Outcome
  ): void {
    const { slides } = this.progress
    const index = this.progress.position++
    if (ignoreData) return
    const times = {
      start: Math.round(start),
      end: Math.round(end),
      duration: Math.round(end - start),
    }
    slides.push({
      ...(nestMetadata ? { metadata } : metadata),
      index,
      trialNumber: slides.length,
      ...times,
      ...press,
    })
  }

  get #name(): string {
    return `Slide ${this.progress.position} of the frame "${this.frame}"`
  }

  #value(given: unknown): unknown {
    if (!isFunction(given)) return given
    const { slides, storeUpdates } = this.progress
    return this.timeline?.call(
      given,
      [slides, { ...this.timeline.store, ...storeUpdates }],
      this.#name,
      this.#calls++
    )
  }
}
