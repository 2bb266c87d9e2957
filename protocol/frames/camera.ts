import * as z from 'zod/mini'
import { t } from '../language.js'
import { defineFrame } from './frame.js'
import { block, flag, html, list, media, navigation, number, text } from './parameters.js'
import { readingTime } from './reading_time.js'

/** Frames whose subject is the camera itself. */

const tip = z.object({ text: html(), image: z.optional(z.object({ src: text(), alt: text() })) })

const stockTips = (): z.output<typeof tip>[] =>
  [
    t('Put the camera right above the screen that your child will watch.'),
    t('Turn off any other screen.'),
    t('Sit so that the camera sees your child’s whole face.'),
    t('Have the light in front of you, and no bright window behind.'),
    t('Put away toys, pets and phones that might distract your child.'),
  ].map((words) => ({ text: words }))

export const configQuality = defineFrame({
  kind: 'exp-video-config-quality',
  records: true,
  parameters: {
    title: text(() => t('Check the picture')),
    introText: html(),
    instructionBlocks: z._default(z.array(tip), stockTips),
    requireItemConfirmation: flag(true),
    completedItemText: html(() => t('Done')),
    requireTestVideo: flag(true),
    showRecordMenu: flag(true),
    recordingInstructionText: html(() => t('Record a short clip, and play it back.')),
  },
  data: {},
  stimuli: ({ instructionBlocks }) => instructionBlocks.map(({ image }) => image?.src ?? ''),
  simulate: (given, { random }) => ({
    data: {},
    seconds: random.int(30, 120),
    records: given.requireTestVideo && given.showRecordMenu,
  }),
})

export const webcamDisplay = defineFrame({
  kind: 'exp-lookit-webcam-display',
  records: true,
  parameters: {
    ...navigation,
    showPreviousButton: flag(false),
    blocks: list(block),
    startRecordingAutomatically: flag(false),
  },
  data: {},
  simulate: (given, { random }) => ({
    data: {},
    seconds: readingTime(given.blocks, random),
    records: given.startRecordingAutomatically,
  }),
})

export const observation = defineFrame({
  kind: 'exp-lookit-observation',
  records: true,
  parameters: {
    ...navigation,
    blocks: list(block),
    recordSegmentLength: number(300),
    recordingRequired: number(0),
    startRecordingAutomatically: flag(false),
    hideControls: flag(false),
    hideWebcam: flag(false),
  },
  data: {},
  simulate: (given, { random }) => ({
    data: {},
    seconds: given.recordingRequired + readingTime(given.blocks, random),
    records: true,
  }),
})

const interlude = {
  displayFullscreen: flag(true),
  image: text(),
  video: media(),
  imageAnimation: text('spin'),
  backgroundColor: text('white'),
}

export const startRecording = defineFrame({
  kind: 'exp-lookit-start-recording',
  parameters: { ...interlude, waitForVideoMessage: html() },
  data: {},
  simulate: () => ({
    data: {},
    seconds: 1,
    events: ['startSessionRecording', 'startedSessionRecording'],
  }),
})

export const stopRecording = defineFrame({
  kind: 'exp-lookit-stop-recording',
  parameters: { ...interlude, showProgressBar: flag(true) },
  data: {},
  simulate: () => ({ data: {}, seconds: 1, events: ['stopSessionRecording'] }),
})
