import * as z from 'zod/mini'
import type { JsonObject } from '../json.js'
import { StudyError } from '../problems.js'
import { didYouMean } from '../suggest.js'

export const MOST_CHAINS = 100_000

const count = (least = 1) => z.int().check(z.gte(least), z.lte(MOST_CHAINS))
const amount = z.number().check(z.gte(0), z.lte(1e7))
const flag = (usual: boolean) => z._default(z.boolean(), usual)

const performanceRule = z.strictObject({
  by: z.enum(['score', 'share', 'consistency']),
  threshold: z._default(z.number(), -1),
  when: z._default(z.enum(['end', 'trial']), 'end'),
  measure: z._default(z.enum(['spearman', 'pearson', 'agreement']), 'spearman'),
})
export type PerformanceRule = z.output<typeof performanceRule>

const schema = z.object({
  chainType: z._default(z.enum(['across', 'within']), 'across'),
  chainCount: z.optional(count()),
  nodesPerChain: count(),
  trialsPerNode: z._default(count(), 1),
  expectedTrialsPerParticipant: z.optional(count()),
  maxTrialsPerParticipant: z.optional(count()),
  maxTrialsPerBlock: z.optional(count()),
  maxFailedTrials: z._default(count(), 10),
  repeatTrials: z._default(count(0), 0),
  balanceAcrossChains: flag(false),
  allowRevisits: flag(false),
  sharedByGroup: z.optional(z.string()),
  timeEstimate: z._default(amount, 0),
  wagePerHour: z._default(amount, 0),
  responseTimeoutSeconds: z._default(amount, 300),
  abandonAfterSeconds: z._default(amount, 1800),
  maxWaitSeconds: z._default(amount, 360),
  maxGroupWaitSeconds: z._default(amount, 45),
  performanceCheck: z.optional(performanceRule),
  propagateFailure: flag(true),
  failTrialsOnExit: flag(false),
  failTrialsOnFailedCheck: flag(false),
  personalRecordings: flag(true),
  recruit: z.optional(
    z.union([
      z.strictObject({ participants: count() }),
      z.strictObject({ trials: z.union([count(), z.literal('all')]) }),
    ])
  ),
})

export type SettingsSource = z.input<typeof schema>
export type Settings = z.output<typeof schema> & { hooks: string[] }

/** `hooks` names the task's functions and lists, which stay in the sandbox. */
export function readSettings(
  name: string,
  written: JsonObject,
  hooks: string[],
  knownHooks: readonly string[]
): Settings {
  const refuse = (fault: string): never => {
    throw new StudyError(`The task "${name}" ${fault}`)
  }
  if (!/^[a-z]\w{0,59}$/i.test(name)) refuse('needs a name of up to 60 letters and digits.')
  const known = [...Object.keys(schema.shape), ...knownHooks]
  const stray = [...Object.keys(written), ...hooks].find((key) => !known.includes(key))
  if (stray) refuse(`has no setting "${stray}".${didYouMean(stray, known)}`)
  const idle = Object.keys(written).find((key) => knownHooks.includes(key))
  if (idle) refuse(`needs a function as "${idle}".`)

  const { data, error } = schema.safeParse(written)
  if (error) {
    const { path } = error.issues[0]
    const value = path.reduce<unknown>((at, key) => (at as JsonObject)?.[String(key)], written)
    const key = path.join('.')
    return refuse(
      value === undefined ? `needs "${key}".` : `cannot take ${JSON.stringify(value)} as "${key}".`
    )
  }
  if (!hooks.includes('show')) refuse('needs "show", which gives the frames of a trial.')
  if (!hooks.includes('startNodes') && !(data.chainCount && hooks.includes('start')))
    refuse('needs "startNodes", or "chainCount" and "start".')
  if (data.trialsPerNode > 1 && data.nodesPerChain > 1 && !hooks.includes('summarize'))
    refuse('has several trials for a node, and so needs "summarize".')
  if (data.performanceCheck?.by === 'consistency' && data.repeatTrials < 2)
    refuse('checks consistency, and so needs "repeatTrials" of 2 or more.')
  return { ...data, hooks }
}
