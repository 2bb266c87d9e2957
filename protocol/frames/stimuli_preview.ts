import * as z from 'zod/mini'
import { t } from '../language.js'
import { defineFrame } from './frame.js'
import { block, flag, html, list, media, number, text } from './parameters.js'
import { readingTime } from './reading_time.js'

export const stimuliPreview = defineFrame({
  kind: 'exp-lookit-stimuli-preview',
  parameters: {
    blocks: list(block),
    stimuli: list(z.object({ caption: html(), image: text(), video: media(), audio: media() })),
    previewButtonText: html(() => t('Show me the preview')),
    skipButtonText: html(() => t('Skip the preview')),
    nextStimulusText: html(() => t('Next')),
    previousStimulusText: html(() => t('Previous')),
    requirePreview: flag(false),
    doRecording: flag(true),
    showPreviousButton: flag(true),
  },
  data: {},
  stimuli: ({ stimuli }, assets) =>
    stimuli.flatMap(({ image, video, audio }) => [
      assets.image(image),
      assets.video(video),
      assets.audio(audio),
    ]),
  simulate: ({ blocks, stimuli, requirePreview, doRecording }, { random }) => {
    const looks = stimuli.length > 0 && (requirePreview || random.float() < 0.5)
    return {
      data: {},
      seconds: readingTime(blocks, random) + (looks ? stimuli.length * random.int(3, 15) : 0),
      events: looks ? ['startPreview', ...stimuli.slice(1).map(() => 'nextStimulus')] : [],
      records: looks && doRecording,
    }
  },
})

export const previewExplanation = defineFrame({
  kind: 'exp-lookit-preview-explanation',
  parameters: {
    introBlock: z.optional(block),
    blocks: list(block),
    image: z.optional(z.object({ src: text(), alt: text() })),
    previewButtonText: html(() => t('Show me the preview')),
    skipButtonText: html(() => t('Skip the preview')),
    showPreviousButton: flag(true),
  },
  data: {},
  simulate: ({ blocks }, { random }) => ({ data: {}, seconds: readingTime(blocks, random) }),
})

export const videoPreview = defineFrame({
  kind: 'exp-video-preview',
  parameters: {
    videos: list(
      z.object({ caption: html(), sources: media(), imgSrc: text(), src: text(), type: text() })
    ),
    index: number(0),
    prompt: html(),
    text: z.optional(z.union([block, html()])),
    doRecording: flag(true),
  },
  data: {},
  stimuli: ({ videos }, assets) =>
    videos.flatMap(({ sources, imgSrc }) => [assets.video(sources), assets.image(imgSrc)]),
  simulate: ({ videos, doRecording }, { random }) => ({
    data: {},
    seconds: 2 + videos.length * random.int(3, 15),
    records: doRecording,
  }),
})
