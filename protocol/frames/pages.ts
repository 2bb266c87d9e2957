import * as z from 'zod/mini'
import { t } from '../language.js'
import { defineFrame } from './frame.js'
import { block, flag, html, list, media, navigation, source, text } from './parameters.js'
import { readingTime } from './reading_time.js'

/** Frames that show something to read, watch or hear, and save little or nothing. */

export const instructionVideo = defineFrame({
  kind: 'exp-lookit-instruction-video',
  parameters: {
    ...navigation,
    instructionsVideo: media(),
    title: text(),
    introText: html(),
    transcriptTitle: text(() => t('Transcript')),
    transcriptBlocks: list(block),
    requireWatchOrRead: flag(true),
    warningText: html(() => t('Please watch the video, or read the transcript, first.')),
  },
  data: {},
  stimuli: ({ instructionsVideo }, assets) => [assets.video(instructionsVideo)],
  simulate: ({ transcriptBlocks }, { random }) => ({
    data: {},
    seconds: readingTime(transcriptBlocks, random),
  }),
})

export const iframe = defineFrame({
  kind: 'exp-lookit-iframe',
  parameters: {
    nextButtonText: navigation.nextButtonText,
    iframeSrc: text(),
    iframeHeight: text('700px'),
    iframeWidth: text('100%'),
    instructionText: html(),
    optionalText: html(),
    optionalExternalLink: flag(false),
    warningMessageText: html(() =>
      t('Please make sure that you have finished the part above, then press the button again.')
    ),
  },
  data: {},
  warnings: ({ iframeSrc }) =>
    /^(https?:\/\/|assets\/)/i.test(iframeSrc)
      ? []
      : ['"iframeSrc" has to start with https:// or assets/.'],
  simulate: (_, { random }) => ({ data: {}, seconds: random.int(30, 180) }),
})

export const info = defineFrame({
  kind: 'exp-info',
  parameters: { ...navigation, title: text(), blocks: list(block) },
  data: {},
  simulate: ({ blocks }, { random }) => ({ data: {}, seconds: readingTime(blocks, random) }),
})

export const earlyVideo = defineFrame({
  kind: 'exp-video',
  parameters: { ...navigation, sources: list(source), autoplay: flag(true) },
  data: {},
  stimuli: ({ sources }) => [sources],
  simulate: (_, { random }) => ({ data: {}, seconds: random.int(5, 30) }),
})

export const audioPlayer = defineFrame({
  kind: 'exp-audioplayer',
  parameters: {
    ...navigation,
    sources: list(source),
    images: list(z.object({ src: text(), alt: text(), title: text() })),
    prompts: list(block),
    title: text(),
    titlePrompt: z.optional(block),
    autoplay: flag(true),
    fullControls: flag(true),
    mustPlay: flag(true),
  },
  data: { didFinishSound: z.boolean() },
  stimuli: ({ sources, images }) => [sources, ...images.map(({ src }) => src)],
  simulate: (_, { random }) => ({ data: { didFinishSound: true }, seconds: random.int(5, 30) }),
})
