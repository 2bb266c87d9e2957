import * as z from 'zod/mini'
import { diffuse, keyOf } from '../../sampling/diffusion.js'
import { fieldsOf } from '../answer.js'
import { type Output, defineFrame } from '../frame.js'
import { flag, html, list, number, numeric, section, text } from '../parameters.js'
import { type Keys, accepts, decidedPress } from './keys.js'

const oneOf = <const Names extends string[]>(...names: Names) =>
  z._default(z.enum(names), names[0] as never)
const message = z.optional(z.object({ content: html(), duration: number(1000) }))

const settings = {
  validKeys: list(z.string()),
  correctResponse: z.optional(z.union([z.string(), z.array(z.string())])),
  duration: number(1000),
  stimulusDuration: z.optional(numeric),
  responseEndsTrial: flag(true),
  dotCount: number(300),
  dotSetCount: number(1),
  direction: number(0),
  coherence: number(0.5),
  opposite: number(0),
  speed: number(60),
  dotLifetime: number(-1),
  updateRate: z.optional(numeric),
  reassignEveryMs: z.optional(numeric),
  noiseMovement: oneOf('randomDirection', 'randomWalk', 'randomTeleport'),
  reinsertMode: oneOf('opposite', 'oppositeSimple', 'wrap', 'random'),
  dotRadius: number(2),
  dotCharacter: z.optional(z.string()),
  dotColor: text('white'),
  coherentDotColor: z.optional(z.string()),
  backgroundColor: text('gray'),
  apertureShape: oneOf('ellipse', 'circle', 'square', 'rectangle'),
  apertureWidth: number(600),
  apertureHeight: number(400),
  apertureCenterX: z.optional(numeric),
  apertureCenterY: z.optional(numeric),
  fixationTime: number(500),
  showFixation: flag(false),
  fixationWidth: number(15),
  fixationHeight: number(15),
  fixationColor: text('white'),
  fixationThickness: number(2),
  showBorder: flag(false),
  borderWidth: number(1),
  borderColor: text('black'),
  responseHint: z.optional(z.string()),
  preTrialMessage: message,
  feedback: section({ onCorrect: message, onIncorrect: message, onTimeout: message }),
}
export type DotSettings = Output<typeof settings>

const result = {
  rt: z.nullable(z.number()),
  response: z.nullable(z.string()),
  correct: z.nullable(z.boolean()),
  feedbackShown: z.nullable(z.string()),
  feedbackDuration: z.nullable(z.number()),
}
const measured = {
  framesDisplayed: z.number(),
  measuredRefreshRate: z.nullable(z.number()),
  scale: z.number(),
}

/** How long a simulated participant thinks where the trial has no limit. */
const PATIENCE_MS = 60_000

export function keysOf({ validKeys }: DotSettings): Keys {
  return validKeys.length ? validKeys : true
}

export function limitOf({ duration }: DotSettings): number {
  return duration > 0 ? duration : Infinity
}

/** Milliseconds from the dots' onset to the end of the trial, before any feedback. */
export function endOf(trial: DotSettings, rt: number | null): number {
  const limit = limitOf(trial)
  return rt !== null && (trial.responseEndsTrial || limit === Infinity) ? rt : limit
}

/** The trial's settings with its result, as they are saved. */
export function judged(
  trial: DotSettings,
  response: string | null,
  rt: number | null
): DotSettings & Output<typeof result> {
  const right = [trial.correctResponse ?? []].flat()
  const correct = response === null || !right.length ? null : accepts(right, response)
  const { onTimeout, onCorrect, onIncorrect } = trial.feedback
  const shown =
    response === null ? onTimeout : correct === null ? undefined : correct ? onCorrect : onIncorrect
  const own = Object.keys(settings).map((name) => [name, trial[name as keyof DotSettings]])
  return {
    ...{ rt, response, correct },
    ...(Object.fromEntries(own) as DotSettings),
    feedbackShown: shown?.content ?? null,
    feedbackDuration: shown?.duration ?? null,
  }
}

export const randomDots = defineFrame({
  kind: 'exp-task-dots',
  parameters: settings,
  data: { ...result, ...measured },
  warnings: ({ coherence, opposite, validKeys, correctResponse }) => [
    ...(Math.min(coherence, opposite) < 0 || coherence + opposite > 1 + 1e-9
      ? ['"coherence" and "opposite" are shares of the dots, from 0 to 1 together.']
      : []),
    ...[correctResponse ?? []]
      .flat()
      .filter((key) => validKeys.length && !accepts(validKeys, key))
      .map((key) => `The correct response "${key}" is not among "validKeys".`),
  ],
  table: { name: 'rdk' },
  decisions: ['respond'],
  simulate(trial, { random, decide }) {
    const limit = Math.min(limitOf(trial), PATIENCE_MS)
    const draw = (): number => random.float()
    const usual = (): { response: unknown; rt: unknown } => {
      const { choice, rt } = diffuse(
        {
          driftRate: { type: 'normal', mean: 0.005 * trial.coherence, sd: 0.0012 },
          ...{
            boundaries: 0.75,
            noiseLevel: 0.02,
            timeLimit: limit,
            stimOffset: trial.stimulusDuration,
          },
          sensoryDelay: { type: 'uniform', min: 150, max: 250 },
          motorDelay: { type: 'uniform', min: 130, max: 210 },
        },
        draw
      )
      const keys = trial.validKeys.length
        ? trial.validKeys
        : [trial.correctResponse ?? [], ' '].flat()
      return { response: keyOf(choice, keys, trial.correctResponse, draw), rt }
    }
    const decided = decide('respond', trial)
    const given = decided ? fieldsOf(decided, 'respond') : usual()
    const press = decidedPress('respond', keysOf(trial), given.response, given.rt)
    // The motor delay can carry a key past the trial's end, where a real one would be missed too.
    const [response, rt] = press[0] !== null && press[1] <= limitOf(trial) ? press : [null, null]
    const data = {
      ...judged(trial, response, rt),
      framesDisplayed: 0,
      measuredRefreshRate: null,
      scale: 1,
    }
    const end = endOf(trial, rt)
    const around =
      (trial.preTrialMessage?.duration ?? 0) + trial.fixationTime + (data.feedbackDuration ?? 0)
    if (end === Infinity)
      return { data, seconds: 0, refusal: 'The trial waits for a key that never comes.' }
    return { data, seconds: Math.round(around + end) / 1000 }
  },
})
