import * as z from 'zod/mini'
import type { Assets, Source } from './assets.js'
import { calibrationSeconds, calibrationTiming, lookingTrial } from './calibration.js'
import { type Simulated, defineFrame } from './frame.js'
import { flag, html, list, media, number, numeric, text } from './parameters.js'

/** Retired frames that run an announcement, an introduction, a calibration and a test, each optional. */

export interface Phases {
  announcement: { video: Source[]; audio: Source[]; seconds: number }
  intro: Source[]
  calibration: { video: Source[]; audio: Source[] }
  test: {
    video: Source[]
    alternate: Source[]
    audio: Source[]
    loopAudio: boolean
    images: Record<'left' | 'center' | 'right', string>
  }
}

const shared = {
  ...lookingTrial,
  ...calibrationTiming,
  testCount: number(1),
  testLength: z.optional(numeric),
  pauseText: html(),
}

export type PhasedParameters = z.output<z.ZodMiniObject<typeof shared>>

const compositeParameters = {
  ...shared,
  ...{
    attnSources: media(),
    audioSources: media(),
    announceLength: number(2),
    introSources: media(),
  },
  ...{ calibrationVideoSources: media(), calibrationAudioSources: media() },
  ...{ sources: media(), altSources: media(), musicSources: media() },
}

export function compositePhases(
  given: z.output<z.ZodMiniObject<typeof compositeParameters>>,
  assets: Assets
): Phases {
  return {
    announcement: {
      video: assets.video(given.attnSources),
      audio: assets.audio(given.audioSources),
      seconds: given.announceLength,
    },
    intro: assets.video(given.introSources),
    calibration: {
      video: assets.video(given.calibrationVideoSources),
      audio: assets.audio(given.calibrationAudioSources),
    },
    test: {
      ...{
        video: assets.video(given.sources),
        alternate: assets.video(given.altSources),
        audio: assets.audio(given.musicSources),
      },
      ...{ loopAudio: true, images: { left: '', center: '', right: '' } },
    },
  }
}

const preferentialParameters = {
  ...shared,
  ...{
    announcementVideo: media(),
    announcementAudio: media(),
    announcementLength: number(2),
    introVideo: media(),
  },
  ...{ calibrationVideo: media(), calibrationAudio: media() },
  ...{
    testVideo: media(),
    altTestVideo: media(),
    testAudio: media(),
    loopTestAudio: flag(true),
    allowPauseDuringTest: flag(true),
  },
  ...{ leftImage: text(), rightImage: text(), centerImage: text(), possibleImages: list(text()) },
  ...{ leftImageIndex: number(-1), rightImageIndex: number(-1), centerImageIndex: number(-1) },
}

export function preferentialPhases(
  given: z.output<z.ZodMiniObject<typeof preferentialParameters>>,
  assets: Assets
): Phases {
  const image = (side: 'left' | 'center' | 'right'): string =>
    assets.image(given.possibleImages[given[`${side}ImageIndex`]] ?? given[`${side}Image`])
  return {
    announcement: {
      video: assets.video(given.announcementVideo),
      audio: assets.audio(given.announcementAudio),
      seconds: given.announcementLength,
    },
    intro: assets.video(given.introVideo),
    calibration: {
      video: assets.video(given.calibrationVideo),
      audio: assets.audio(given.calibrationAudio),
    },
    test: {
      ...{
        video: assets.video(given.testVideo),
        alternate: assets.video(given.altTestVideo),
        audio: assets.audio(given.testAudio),
      },
      ...{
        loopAudio: given.loopTestAudio,
        images: { left: image('left'), center: image('center'), right: image('right') },
      },
    },
  }
}

export function videosShown({ test: { video, alternate } }: Phases): string[] {
  return video.length ? [video[0].src, (alternate[0] ?? video[0]).src] : []
}

export function preferentialData(
  given: { testLength?: number; baseDir: string },
  phases: Phases
): PreferentialData {
  const { images, audio } = phases.test
  return {
    ...{
      videosShown: videosShown(phases),
      leftImage: images.left,
      centerImage: images.center,
      rightImage: images.right,
    },
    ...{
      testLength: given.testLength ?? null,
      testAudio: audio[0]?.src ?? null,
      baseDir: given.baseDir,
    },
  }
}

function stimuliOf({ announcement, intro, calibration, test }: Phases): (string | Source[])[] {
  return [
    announcement.video,
    announcement.audio,
    intro,
    calibration.video,
    calibration.audio,
    test.video,
    test.audio,
    ...Object.values(test.images),
  ]
}

function simulated<Data>(given: PhasedParameters, phases: Phases, data: Data): Simulated<Data> {
  const events = [
    'startAnnouncement',
    ...(given.calibrationLength ? ['startCalibration'] : []),
    phases.test.video.length ? 'startTestVideo' : 'startTestImages',
  ]
  const seconds =
    phases.announcement.seconds +
    calibrationSeconds(given) +
    (given.testLength ?? given.testCount * 10)
  return { data, seconds, events, records: given.doRecording }
}

export const compositeTrial = defineFrame({
  kind: 'exp-lookit-composite-video-trial',
  parameters: compositeParameters,
  data: { videosShown: z.array(z.string()) },
  stimuli: (given, assets) => stimuliOf(compositePhases(given, assets)),
  simulate(given, { assets }) {
    const phases = compositePhases(given, assets)
    return simulated(given, phases, { videosShown: videosShown(phases) })
  },
})

/** The one study's frame that the composite trial grew out of. It had no calibration. */
export const physicsTrial = {
  ...compositeTrial,
  kind: 'exp-video-physics',
  parameters: z.object({ ...compositeTrial.parameters.shape, calibrationLength: number(0) }),
}

const preferentialShape = {
  ...{
    videosShown: z.array(z.string()),
    leftImage: z.string(),
    centerImage: z.string(),
    rightImage: z.string(),
  },
  ...{ testLength: z.nullable(z.number()), testAudio: z.nullable(z.string()), baseDir: z.string() },
}

type PreferentialData = z.output<z.ZodMiniObject<typeof preferentialShape>>

export const preferentialLooking = defineFrame({
  kind: 'exp-lookit-preferential-looking',
  parameters: preferentialParameters,
  data: preferentialShape,
  stimuli: (given, assets) => stimuliOf(preferentialPhases(given, assets)),
  simulate(given, { assets }) {
    const phases = preferentialPhases(given, assets)
    return simulated(given, phases, preferentialData(given, phases))
  },
})
