import * as z from 'zod/mini'
import type { FrameDefinition } from './frame.js'
import { imagesAudio } from './images_audio.js'
import { flag, media, number, text } from './parameters.js'
import { video } from './video.js'

const parameters = {
  lookawayKey: text('p'),
  endTrialKey: text('q'),
  lookawayType: text('total'),
  lookawayThreshold: number(2),
  lookawayTone: media(),
  lookawayToneVolume: number(0.25),
  showLookawayVisualGuide: flag(false),
  measurementPeriodDelay: number(0),
}

const data = {
  totalLookingTime: z.number(),
  trialEndReason: z.enum(['lookaway', 'parentEnded', 'ceiling', 'pause']),
}

export type LookawayParameters = z.output<z.ZodMiniObject<typeof parameters>>
export type LookawayData = z.output<z.ZodMiniObject<typeof data>>

/** The same frame, ended early when the child has looked away for long enough. */
function infantControlled<P, D>(
  base: FrameDefinition<P, D>
): FrameDefinition<P & LookawayParameters, D & LookawayData> {
  return {
    ...base,
    kind: `${base.kind}-infant-control`,
    parameters: z.object({ ...base.parameters.shape, ...parameters }),
    data: z.object({ ...base.data.shape, ...data }),
    simulate(given, participant) {
      const whole = base.simulate(given, participant)
      const looked = Math.round(participant.random.float() * 1.5 * whole.seconds * 10) / 10
      const bored = looked + given.lookawayThreshold < whole.seconds
      return {
        ...whole,
        data: {
          ...whole.data,
          totalLookingTime: bored ? looked : whole.seconds,
          trialEndReason: bored ? 'lookaway' : 'ceiling',
        },
        seconds: bored ? looked + given.lookawayThreshold : whole.seconds,
        events: [
          'parentControlPeriodStart',
          ...(bored ? ['lookawayStart', 'lookawayEndedTrial'] : []),
          'parentControlPeriodEnd',
        ],
      }
    },
  }
}

export const videoInfantControl = infantControlled(video)
export const imagesInfantControl = infantControlled(imagesAudio)
