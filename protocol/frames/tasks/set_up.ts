import * as z from 'zod/mini'
import { t } from '../../language.js'
import { fieldsOf } from '../answer.js'
import { defineFrame } from '../frame.js'
import { flag, html, number, text } from '../parameters.js'

const device = {
  windowWidth: z.number(),
  windowHeight: z.number(),
  screenWidth: z.number(),
  screenHeight: z.number(),
  browser: z.string(),
  browserVersion: z.string(),
  isMobile: z.boolean(),
  operatingSystem: z.string(),
  hasWebAudio: z.boolean(),
  hasFullscreen: z.boolean(),
  hasWebcam: z.boolean(),
  hasMicrophone: z.boolean(),
}
export type Device = z.output<z.ZodMiniObject<typeof device>>

const SIMULATED_DEVICE: Device = {
  ...{ windowWidth: 1920, windowHeight: 1080, screenWidth: 1920, screenHeight: 1080 },
  ...{ browser: 'Simulated', browserVersion: '', isMobile: false, operatingSystem: 'Simulated' },
  ...{ hasWebAudio: true, hasFullscreen: true, hasWebcam: true, hasMicrophone: true },
}

export const deviceCheck = defineFrame({
  kind: 'exp-task-device-check',
  parameters: {
    check: text(),
    content: html(() => t('This study cannot be done on this device or in this browser.')),
  },
  data: { ...device, passed: z.boolean() },
  table: { name: 'session' },
  decisions: ['respond'],
  simulate(parameters, { decide, timeline, id }) {
    const decided = decide('respond', parameters)
    const info = { ...SIMULATED_DEVICE, ...(decided && fieldsOf(decided, 'respond')) }
    const { check } = parameters
    const passed = !check || !timeline || Boolean(timeline.value({ id, check }, 'check', info))
    return {
      data: { ...info, passed },
      seconds: 0,
      refusal: passed ? undefined : 'The device check turns the participant away.',
    }
  },
})

export const enterFullscreen = defineFrame({
  kind: 'exp-task-enter-fullscreen',
  parameters: {
    content: html(() => t('The next part fills the screen.')),
    buttonText: html(() => t('Continue')),
    delayMs: number(0),
    keepFullscreen: flag(false),
  },
  data: { fullscreen: z.boolean(), keepFullscreen: z.boolean() },
  table: { name: 'session' },
  simulate: ({ delayMs, keepFullscreen }) => ({
    data: { fullscreen: true, keepFullscreen },
    seconds: 2 + delayMs / 1000,
  }),
})

export const exitFullscreen = defineFrame({
  kind: 'exp-task-exit-fullscreen',
  parameters: { delayMs: number(0) },
  data: {},
  simulate: ({ delayMs }) => ({ data: {}, seconds: delayMs / 1000 }),
})
