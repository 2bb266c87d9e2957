import * as z from 'zod/mini'
import { calibrationSeconds, lookingTrial } from './calibration.js'
import { defineFrame } from './frame.js'
import { flag, list, media, number, numeric, text } from './parameters.js'

const items = () =>
  list(
    z.union([
      z.pipe(
        z.string(),
        z.transform((image) => ({ image, video: '' }))
      ),
      z.object({ image: text(), video: media() }),
    ])
  )

/** An introduction, music and a closing sound around two streams of stimuli. */
const surroundings = {
  ...lookingTrial,
  videoSources: media(),
  audioSources: media(),
  musicSources: media(),
  endAudioSources: media(),
}

export const changeDetection = defineFrame({
  kind: 'exp-lookit-change-detection',
  parameters: {
    ...surroundings,
    attnLength: number(0),
    trialLength: number(60),
    ...{ leftImagesA: items(), leftImagesB: items(), rightImagesA: items(), rightImagesB: items() },
    startWithA: flag(true),
    randomizeImageOrder: flag(true),
    displayMs: number(500),
    ...{ displayMsLeftA: z.optional(numeric), displayMsLeftB: z.optional(numeric) },
    ...{ displayMsRightA: z.optional(numeric), displayMsRightB: z.optional(numeric) },
    blankMs: number(250),
    border: text('thin solid gray'),
    containerColor: text('white'),
  },
  data: {},
  stimuli: (given, assets) => [
    ...(given.attnLength
      ? [assets.video(given.videoSources), assets.audio(given.audioSources)]
      : []),
    assets.audio(given.musicSources),
    ...[given.leftImagesA, given.leftImagesB, given.rightImagesA, given.rightImagesB]
      .flat()
      .flatMap(({ image, video }) => [assets.image(image), assets.video(video)]),
  ],
  simulate: (given) => ({
    data: {},
    seconds: given.attnLength + given.trialLength,
    events: [
      ...(given.attnLength ? ['startIntro'] : []),
      'startTestTrial',
      'presentImages',
      'clearImages',
    ],
    records: given.doRecording,
  }),
})

export const geometryAlternation = defineFrame({
  kind: 'exp-lookit-geometry-alternation',
  parameters: {
    ...surroundings,
    attnLength: number(5),
    trialLength: number(6),
    altOnLeft: flag(true),
    context: flag(true),
    calibrationLength: number(3000),
    calibrationAudioSources: media(),
    calibrationVideoSources: media(),
    triangleColor: text('#056090'),
    triangleLineWidth: number(5),
  },
  data: { altOnLeft: z.boolean(), context: z.boolean(), hasBeenPaused: z.boolean() },
  stimuli: (given, assets) => [
    ...[given.videoSources, given.calibrationVideoSources].map((name) => assets.video(name)),
    ...[given.audioSources, given.musicSources, given.calibrationAudioSources].map((name) =>
      assets.audio(name)
    ),
  ],
  simulate: (given) => ({
    data: { altOnLeft: given.altOnLeft, context: given.context, hasBeenPaused: false },
    seconds:
      given.attnLength +
      calibrationSeconds({ ...given, calibrationPositions: GEOMETRY_CALIBRATION }) +
      given.trialLength,
    events: [
      'startIntro',
      'startCalibration',
      'startTestTrial',
      'presentTriangles',
      'clearTriangles',
    ],
    records: given.doRecording,
  }),
})

export const GEOMETRY_CALIBRATION = ['center', 'left', 'right', 'center']
