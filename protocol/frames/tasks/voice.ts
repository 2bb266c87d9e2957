import * as z from 'zod/mini'
import { t } from '../../language.js'
import { misdecided } from '../answer.js'
import { type Actor, type Voice, defineFrame } from '../frame.js'
import { flag, html, number } from '../parameters.js'

export const microphoneCheck = defineFrame({
  kind: 'exp-task-microphone-check',
  parameters: {
    content: html(() => t('Clap, or say hello.')),
    buttonText: html(() => t('Continue')),
  },
  data: { heardSound: z.boolean() },
  table: { name: 'session' },
  simulate: (_, { random }) => ({ data: { heardSound: true }, seconds: random.int(5, 20) }),
})

const spoken = {
  type: z.literal('audiorecording'),
  timestamp: z.string(),
  recordingDuration: z.number(),
  audioFile: z.string(),
}
export type Spoken = z.output<z.ZodMiniObject<typeof spoken>>

/** An answer by voice. Whoever makes the recording fills in its name. */
export function simulatedVoice(
  input: unknown,
  { decide, context }: Actor,
  milliseconds: number
): [Spoken, Voice] {
  const textOf = (name: string): string | undefined => {
    const decided = decide(name, input)
    if (decided && typeof decided.value !== 'string')
      throw misdecided(name, decided.value, 'a text')
    return decided?.value as string | undefined
  }
  const base64 = textOf('respondBase64')
  const words = base64 === undefined ? textOf('respondTTS') : undefined
  const data = {
    ...{ type: 'audiorecording' as const, timestamp: `${context.today}T00:00:00.000Z` },
    ...{ recordingDuration: milliseconds, audioFile: '', ...(words && { transcript: words }) },
  }
  const place = (audioFile: string, recordingDuration = milliseconds): void =>
    void Object.assign(data, { audioFile, recordingDuration })
  return [data, { base64, words, place }]
}

export const voiceRecording = defineFrame({
  kind: 'exp-task-voice',
  parameters: {
    content: html(),
    buttonText: html(() => t('Continue')),
    minDuration: number(0),
    shortButtonText: html(() => t('Continue anyway')),
    shortRecordingWarning: html(() => t('The recording is short. Please say a little more.')),
    showVisualizer: flag(true),
  },
  data: spoken,
  table: { name: 'session' },
  decisions: ['respondTTS', 'respondBase64'],
  simulate(parameters, actor) {
    const milliseconds = Math.max(parameters.minDuration, 0) + actor.random.int(3000, 15_000)
    const [data, voice] = simulatedVoice(parameters, actor, milliseconds)
    return { data, voices: [voice], seconds: 4 + milliseconds / 1000 }
  },
})
