import * as z from 'zod/mini'
import { defineFrame } from './frame.js'
import {
  flag,
  media,
  number,
  parentTextBlock,
  placement,
  section,
  text,
  trial,
} from './parameters.js'

export const video = defineFrame({
  kind: 'exp-lookit-video',
  parameters: {
    ...trial,
    doRecording: flag(true),
    video: section({ ...placement, source: media(), loop: flag(false), controls: flag(false) }),
    audio: section({ source: media(), loop: flag(false) }),
    requireVideoCount: number(1),
    requireAudioCount: number(0),
    requiredDuration: number(0),
    autoProceed: flag(true),
    backgroundColor: text('white'),
    parentTextBlock,
    restartAfterPause: flag(true),
  },
  data: { videoShown: z.nullable(z.string()), audioPlayed: z.nullable(z.string()) },
  stimuli: (given, assets) => [assets.video(given.video.source), assets.audio(given.audio.source)],
  simulate: (given, { random, assets }) => ({
    data: {
      videoShown: assets.video(given.video.source)[0]?.src ?? null,
      audioPlayed: assets.audio(given.audio.source)[0]?.src ?? null,
    },
    seconds: Math.max(given.requiredDuration, given.requireVideoCount * random.int(5, 20)),
    events: ['videoStarted', given.autoProceed ? 'trialCompleted' : 'nextButtonEnabled'],
    records: given.doRecording,
  }),
})
