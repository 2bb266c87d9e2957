import * as z from 'zod/mini'
import type { Assets } from './assets.js'
import { defineFrame } from './frame.js'
import {
  flag,
  html,
  list,
  media,
  number,
  numeric,
  parentTextBlock,
  placement,
  text,
  trial,
} from './parameters.js'

const image = z.object({
  ...placement,
  id: text(),
  src: text(),
  alt: text(),
  displayDelayMs: number(0),
  nonChoiceOption: flag(false),
  correct: flag(false),
  feedbackAudio: media(),
  feedbackText: html(),
})

export type Image = z.output<typeof image>

/** The images as they are shown and saved: each with an id and its full addresses. */
export function expandImages(images: Image[], assets: Assets): Image[] {
  return images.map((item, index) => ({
    ...item,
    id: item.id || `image_${index}`,
    src: assets.image(item.src),
    feedbackAudio: assets.audio(item.feedbackAudio),
  }))
}

/** Leaves out what the protocol did not set, which would only add empty rows to exports. */
export function savedImages(images: Image[]): Partial<Image>[] {
  const isSet = ([key, value]: [string, unknown]): boolean =>
    Array.isArray(value) ? value.length > 0 : Boolean(value) || (value === 0 && key in placement)
  return images.map((item) => Object.fromEntries(Object.entries(item).filter(isSet)))
}

export const pictureParameters = {
  ...trial,
  pauseWhenExitingFullscreen: flag(false),
  images: list(image),
  audio: media(),
  autoProceed: flag(false),
  durationSeconds: number(0),
  showProgressBar: flag(false),
  showPreviousButton: flag(true),
  showReplayButton: flag(true),
  showCursor: flag(true),
  maximizeDisplay: flag(false),
  backgroundColor: text('black'),
  pageColor: text('white'),
  parentTextBlock,
  choiceAllowed: flag(false),
  choiceRequired: flag(false),
  correctChoiceRequired: flag(false),
  canMakeChoiceBeforeAudioFinished: flag(false),
  highlights: list(z.object({ range: list(numeric), imageId: text() })),
}

export const imagesAudio = defineFrame({
  kind: 'exp-lookit-images-audio',
  parameters: pictureParameters,
  data: {
    images: z.array(z.partial(image)),
    selectedImage: z.nullable(z.string()),
    correctImageSelected: z.nullable(z.boolean()),
    audioPlayed: z.nullable(z.string()),
  },
  stimuli: ({ images, audio }, assets) => [
    assets.audio(audio),
    ...images.flatMap((item) => [assets.image(item.src), assets.audio(item.feedbackAudio)]),
  ],
  simulate: (given, { random, assets }) => {
    const images = expandImages(given.images, assets)
    const audioPlayed = assets.audio(given.audio)[0]?.src ?? null
    const onlyCorrect = given.choiceRequired && given.correctChoiceRequired
    const options = images.filter((item) => !item.nonChoiceOption && (item.correct || !onlyCorrect))
    const chooses = (given.choiceAllowed || given.choiceRequired) && options.length > 0
    const choice = chooses ? random.pick(options) : null
    return {
      data: {
        images: savedImages(images),
        selectedImage: choice?.id ?? null,
        correctImageSelected: choice?.correct ?? null,
        audioPlayed,
      },
      seconds: Math.max(given.durationSeconds, random.int(3, 12)),
      events: [
        'displayImages',
        ...(audioPlayed ? ['startAudio', 'finishAudio'] : []),
        ...(choice ? ['clickImage'] : []),
        'trialComplete',
      ],
      records: given.doRecording,
    }
  },
})
