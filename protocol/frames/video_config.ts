import * as z from 'zod/mini'
import { defineFrame } from './frame.js'
import { html } from './parameters.js'

export const videoConfig = defineFrame({
  kind: 'exp-video-config',
  parameters: { troubleshootingIntro: html(), instructions: html() },
  data: { screenWidth: z.number(), screenHeight: z.number() },
  simulate: (_, { random }) => {
    const [screenWidth, screenHeight] = random.pick([
      [1366, 768],
      [1440, 900],
      [1920, 1080],
    ])
    return { data: { screenWidth, screenHeight }, seconds: random.int(10, 40) }
  },
})
