import * as z from 'zod/mini'
import { defineFrame } from './frame.js'
import { block, flag, html, list, media, text } from './parameters.js'
import { readingTime } from './reading_time.js'

export const stimuliPreview = defineFrame({
  kind: 'exp-lookit-stimuli-preview',
  parameters: {
    blocks: list(block),
    stimuli: list(z.object({ caption: html(), image: text(), video: media(), audio: media() })),
    previewButtonText: html('Show me the preview'),
    skipButtonText: html('Skip the preview'),
    nextStimulusText: html('Next'),
    previousStimulusText: html('Previous'),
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
