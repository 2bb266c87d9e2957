import * as z from 'zod/mini'
import { defineFrame } from './frame.js'
import { pictureParameters } from './images_audio.js'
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

/** The retired frames that images-audio grew out of. */

const audioSources = list(
  z.object({
    audioId: text(),
    sources: media(),
    highlights: list(z.object({ range: list(numeric), image: text() })),
  })
)

export const storyPage = defineFrame({
  kind: 'exp-lookit-story-page',
  parameters: { ...pictureParameters, audioSources },
  data: {},
  stimuli: (given, assets) => [
    ...given.images.map(({ src }) => assets.image(src)),
    ...given.audioSources.map(({ sources }) => assets.audio(sources)),
  ],
  simulate: (given, { random }) => ({
    data: {},
    seconds: Math.max(given.durationSeconds, random.int(5, 20)),
    events: given.audioSources.map(() => 'startAudioSegment'),
    records: given.doRecording,
  }),
})

export const dialoguePage = defineFrame({
  kind: 'exp-lookit-dialogue-page',
  parameters: {
    ...trial,
    pauseWhenExitingFullscreen: flag(false),
    backgroundImage: text(),
    images: list(
      z.object({
        ...placement,
        id: text(),
        src: text(),
        animate: text(),
        text: html(),
        imageAudio: media(),
        requireAudio: flag(false),
      })
    ),
    audioSources,
    parentTextBlock,
    autoProceed: flag(false),
    showPreviousButton: flag(true),
    showReplayButton: flag(true),
    isChoiceFrame: flag(false),
    nPhase: number(0),
    nTrial: number(0),
  },
  data: { currentlyHighlighted: z.nullable(z.string()), nPhase: z.number(), nTrial: z.number() },
  stimuli: (given, assets) => [
    assets.image(given.backgroundImage),
    ...given.images.flatMap(({ src, imageAudio }) => [assets.image(src), assets.audio(imageAudio)]),
    ...given.audioSources.map(({ sources }) => assets.audio(sources)),
  ],
  simulate({ isChoiceFrame, images, nPhase, nTrial, doRecording }, { random }) {
    const currentlyHighlighted = isChoiceFrame ? (random.pick(images)?.id ?? null) : null
    const events = ['completeMainAudio', ...(currentlyHighlighted ? ['clickSpeaker'] : [])]
    return {
      data: { currentlyHighlighted, nPhase, nTrial },
      seconds: random.int(5, 20),
      events,
      records: doRecording,
    }
  },
})
