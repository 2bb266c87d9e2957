import * as z from 'zod/mini'
import { CHAIN_TRIALS } from '../chains/offer.js'
import type { Finding } from '../check_frame.js'
import { t } from '../language.js'
import type { PlannedFrame } from '../resolver/resolve.js'
import { didYouMean } from '../suggest.js'
import { defineFrame } from './frame.js'
import { html, text } from './parameters.js'

export const chainTrials = defineFrame({
  kind: CHAIN_TRIALS,
  parameters: {
    task: text(),
    waitText: html(() => t('Please wait a moment for your next trial.')),
    failedText: html(() => t('This part of the study has ended early. Thank you for your time.')),
  },
  data: {
    trials: z.int(),
    failed: z.nullable(z.string()),
    score: z.nullable(z.number()),
    bonus: z.number(),
    reward: z.number(),
  },
  table: { name: 'session' },
  // The server decides all of it, so only a session can simulate more than this.
  simulate: () => ({
    data: { trials: 0, failed: null, score: null, bonus: 0, reward: 0 },
    seconds: 0,
  }),
})

export function checkTask(
  { task, props, generateProperties }: PlannedFrame,
  tasks: string[]
): Finding[] {
  if (props || generateProperties || tasks.includes(String(task))) return []
  const message = `server.ts declares no task "${task ?? ''}".${didYouMean(String(task), tasks)}`
  return [{ severity: 'error', message, path: ['task'] }]
}
