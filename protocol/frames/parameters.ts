import * as z from 'zod/mini'
import { t } from '../language.js'

/** The kinds of parameter that frames are declared with. They accept what real protocols write. */

export const flag = (fallback: boolean) =>
  z._default(z.union([z.boolean(), z.stringbool()]), fallback)

export const numeric = z.pipe(
  z.union([z.number(), z.string().check(z.minLength(1))]),
  z.coerce.number<string | number>()
)

export const number = (fallback: number) => z._default(numeric, fallback)

const scalar = z.pipe(z.union([z.string(), z.number()]), z.transform(String))

/** Built-in text is given as a function, so that it follows the language. */
type Fallback = string | (() => string)

/** Shown as it is written. */
export const text = (fallback: Fallback = '') => z._default(scalar, fallback)

/** Shown as sanitised HTML. A list becomes paragraphs. */
export const html = (fallback: Fallback = '') =>
  z._default(
    z.pipe(
      z.union([scalar, z.array(scalar)]),
      z.transform((value) => [value].flat().join('\n\n'))
    ),
    fallback
  )

export const list = <T extends z.ZodMiniType>(item: T) => z._default(z.array(item), [])

/** An object whose parameters all have defaults, so that it can be left out. */
export const section = <T extends z.core.$ZodLooseShape>(shape: T) => {
  const schema = z.object(shape)
  return z.prefault(schema, {} as z.input<typeof schema>)
}

export const source = z.object({ src: text(), type: text(), stub: z.optional(scalar) })

/** Audio or video: a name that expands under `baseDir`, or a list of sources. */
export const media = () => z._default(z.union([z.string(), z.array(source)]), '')
export type Media = z.output<ReturnType<typeof media>>

export const blockShape = {
  title: text(),
  text: html(),
  markdown: text(),
  emph: flag(false),
  image: z.optional(z.object({ src: text(), alt: text() })),
}

export type Block = z.output<z.ZodMiniObject<typeof blockShape>> & { listblocks: Block[] }

export const block: z.ZodMiniType<Block> = z.object({
  ...blockShape,
  listblocks: list(z.lazy(() => block)),
})

export const parentTextBlock = section({
  ...blockShape,
  listblocks: list(block),
  css: z._default(z.record(z.string(), scalar), {}),
})

/** A place on the page, in per cent. */
export const placement = {
  position: text(),
  left: z.optional(numeric),
  top: z.optional(numeric),
  bottom: z.optional(numeric),
  width: z.optional(numeric),
  height: z.optional(numeric),
}
export type Placement = z.output<z.ZodMiniObject<typeof placement>>

/** Taken by every frame. */
export const common = {
  baseDir: text(),
  audioTypes: z._default(z.array(z.string()), ['mp3', 'ogg']),
  videoTypes: z._default(z.array(z.string()), ['mp4', 'webm']),
  displayFullscreen: flag(false),
  displayFullscreenOverride: flag(false),
  startSessionRecording: flag(false),
  endSessionRecording: flag(false),
  maxRecordingLength: number(7200),
}
export type CommonParameters = z.output<z.ZodMiniObject<typeof common>>

/** Taken by frames that present timed stimuli: they fill the screen, record and pause. */
export const trial = {
  displayFullscreen: flag(true),
  doRecording: flag(false),
  showWaitForRecordingMessage: flag(true),
  waitForRecordingMessage: html(() => t('Starting the camera…')),
  waitForRecordingMessageColor: text('white'),
  allowUserPause: flag(true),
  pauseKey: text(' '),
  pauseWhenExitingFullscreen: flag(true),
  frameOffsetAfterPause: number(0),
  stopSessionRecordingOnPause: flag(false),
  pauseColor: text('white'),
  pauseImage: text(),
  pauseVideo: media(),
  pauseAudio: media(),
  unpauseAudio: media(),
  pausedText: html(() => t('The study is paused.')),
  fullscreenPausedText: html(),
}
export type TrialParameters = CommonParameters & z.output<z.ZodMiniObject<typeof trial>>

/** Taken by frames with buttons to go on and back. */
export const navigation = { showPreviousButton: flag(true), nextButtonText: html(() => t('Next')) }

export const anyObject = z.record(z.string(), z.unknown())
