import { type Draw, gaussian } from './distributions.js'

/** A fixed value, or one that is drawn once for each trial. */
export type Varying =
  | number
  | { type: 'normal'; mean: number; sd: number }
  | { type: 'uniform'; min: number; max: number }

/** Each bound moves inward by `rate` a millisecond, from `delay` after its phase began. */
export interface Collapse {
  rate: number
  delay?: number
}

/** Times are in milliseconds from the stimulus's onset. */
export interface Diffusion {
  driftRate: Varying
  /** A distance from 0, or the lower and the upper bound. */
  boundaries: number | [number, number]
  startingPoint?: Varying
  noiseLevel: Varying
  sensoryDelay?: Varying
  motorDelay?: Varying
  timeLimit: number
  stimOffset?: number
  dt?: number
  contaminationRate?: number
  stimulusCollapse?: Collapse
  postStimStrategy?:
    | { type: 'continue'; residualDrift?: number; noiseMultiplier?: number }
    | { type: 'snapshot' }
    | { type: 'collapse'; collapseDef: Collapse }
}

export interface Decision {
  /** 1 is the upper bound. Null if time ran out. */
  choice: 0 | 1 | null
  rt: number
  finalEvidence: number
  isContaminated: boolean
}

/** The portal takes these steps outside the sandbox, where no deadline interrupts them. */
const MOST_STEPS = 2_000_000

/** One trial of the drift diffusion model, in Euler steps. */
export function diffuse(model: Diffusion, draw: Draw): Decision {
  const value = (name: keyof Diffusion, fallback?: number): number =>
    drawn(model[name] ?? fallback, name, draw)
  const start = value('startingPoint', 0)
  const drift = value('driftRate')
  const noise = Math.max(0, value('noiseLevel'))
  const sensory = Math.max(0, value('sensoryDelay', 0))
  const motor = Math.max(0, value('motorDelay', 0))
  const [dt, limit, offset] = [
    value('dt', 1),
    model.timeLimit ?? Infinity,
    model.stimOffset ?? Infinity,
  ]
  const after = model.postStimStrategy ?? { type: 'continue' }
  let [lower, upper] = boundsOf(model)
  if (!(dt > 0)) throw new RangeError('"dt" has to be above 0')
  if (!['continue', 'snapshot', 'collapse'].includes(after.type))
    throw new RangeError('"postStimStrategy" needs the type continue, snapshot or collapse')

  if (draw() < value('contaminationRate', 0)) {
    const rt = draw() * value('timeLimit')
    return { choice: draw() < 0.5 ? 0 : 1, rt, finalEvidence: start, isContaminated: true }
  }

  const viewing = { drift, noise, since: sensory, collapse: model.stimulusCollapse }
  const afterwards = {
    drift: after.type === 'continue' ? (after.residualDrift ?? 0) : 0,
    noise: noise * (after.type === 'continue' ? (after.noiseMultiplier ?? 1) : 1),
    since: offset,
    collapse: after.type === 'collapse' ? after.collapseDef : undefined,
  }
  let evidence = start
  const outside = (): boolean => evidence >= upper || evidence <= lower
  const decide = (time: number): Decision => {
    // Also right for bounds that have met: the nearer one is on the evidence's side of the middle.
    const choice = evidence >= (lower + upper) / 2 ? 1 : 0
    return { choice, rt: time + motor, finalEvidence: evidence, isContaminated: false }
  }

  for (let step = 1, time = sensory; time < limit; step++) {
    if (step > MOST_STEPS)
      throw new RangeError(
        `the trial takes over ${MOST_STEPS} steps; lower "timeLimit" or raise "dt"`
      )
    time = sensory + step * dt
    const phase = time <= offset ? viewing : afterwards
    if (phase === afterwards && after.type === 'snapshot') return decide(time)
    if (phase.collapse && time - phase.since > (phase.collapse.delay ?? 0)) {
      lower += phase.collapse.rate * dt
      upper -= phase.collapse.rate * dt
    }
    if (!outside()) evidence += phase.drift * dt + phase.noise * Math.sqrt(dt) * gaussian(draw)
    if (outside()) return decide(time)
  }
  return { choice: null, rt: limit, finalEvidence: evidence, isContaminated: false }
}

function drawn(given: unknown, name: string, draw: Draw): number {
  const spec = given as Varying | undefined
  const value =
    typeof spec !== 'object'
      ? spec
      : spec.type === 'normal'
        ? spec.mean + spec.sd * gaussian(draw)
        : spec.min + (spec.max - spec.min) * draw()
  if (Number.isFinite(value)) return value!
  throw new RangeError(
    `"${name}" has to be a number, {type: "normal", mean, sd} or {type: "uniform", min, max}`
  )
}

function boundsOf({ boundaries }: Diffusion): [number, number] {
  const [lower, upper] = Array.isArray(boundaries) ? boundaries : [-boundaries, boundaries]
  if (lower < upper) return [Number(lower), Number(upper)]
  throw new RangeError('"boundaries" has to be a number above 0, or [lower, upper]')
}

/** The upper bound is a correct key, and the lower one any other. */
export function keyOf(
  choice: Decision['choice'],
  keys: readonly string[],
  correct: string | readonly string[] | undefined,
  draw: Draw
): string | null {
  if (choice === null || !keys.length) return null
  const right = [correct ?? []].flat().map((key) => key.toLowerCase())
  const fitting = keys.filter((key) => right.includes(key.toLowerCase()) === (choice === 1))
  const among = fitting.length ? fitting : keys
  return among[Math.floor(draw() * among.length)]
}
