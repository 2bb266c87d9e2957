import * as z from 'zod/mini'
import { defineFrame } from './frame.js'
import { flag, media, number, text, trial } from './parameters.js'

export const calibrationTiming = {
  calibrationPositions: z._default(z.array(z.string()), ['center', 'left', 'right', 'center']),
  calibrationLength: number(3000),
}

/** What looking-time trials share: they record by default, on a white ground. */
export const lookingTrial = { ...trial, doRecording: flag(true), backgroundColor: text('white') }

export function calibrationSeconds(given: {
  calibrationPositions: string[]
  calibrationLength: number
}): number {
  return (given.calibrationPositions.length * given.calibrationLength) / 1000
}

export const calibration = defineFrame({
  kind: 'exp-lookit-calibration',
  parameters: {
    ...lookingTrial,
    ...calibrationTiming,
    calibrationAudio: media(),
    calibrationVideo: media(),
    calibrationImage: text(),
    calibrationImageAnimation: text('spin'),
  },
  data: {},
  stimuli: (given, assets) => [
    assets.audio(given.calibrationAudio),
    assets.video(given.calibrationVideo),
    assets.image(given.calibrationImage),
  ],
  simulate: (given) => ({
    data: {},
    seconds: calibrationSeconds(given),
    events: given.calibrationLength ? given.calibrationPositions.map(() => 'startCalibration') : [],
    records: given.doRecording,
  }),
})
