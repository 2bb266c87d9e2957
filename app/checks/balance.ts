import type { Finding } from '#app/checks/report'
import { type Choice, planChoosing } from '#protocol/choices'
import { protocolFor } from '#protocol/generator'
import { ownCode } from '#protocol/own'
import { StudyError } from '#protocol/problems'
import type { Setting } from '#protocol/run'
import { SessionLog } from '#protocol/session_log'
import { conditionsIn } from '#simulation/readings'
import { type Spread, Values } from '#simulation/spread'

const MOST_LEVELS = 8
/** For each participant, where a study's own randomizer can be judged only by what it deals. */
const FURTHER_PLANS = 8
/** What the built-in randomizers save. */
const BUILT_IN = /^parameter set |, (condition$|sequence in )/

const percent = (share: number): string => `${Math.round(100 * share)}%`
const unbalanced = (message: string): Finding => ({ check: 'unbalanced', message })

/** Finds conditions that participants do not get equally often. */
export class Balance {
  #choices = new Map<string, Choice>()
  #dealt = new Map<string, Values>()

  /** A run does not tell its weights, so the participant's plan is made once more. */
  look({ program, context, scripts, limits }: Setting): void {
    const own = program.own ? ownCode(scripts) : undefined
    try {
      const counted = Boolean(own?.list().samplers.length)
      for (let turn = 0; turn < (counted ? FURTHER_PLANS : 1); turn++) {
        const other = { ...context, seed: context.seed + 1000 * turn }
        const plan = planChoosing(protocolFor(program, other, scripts), other, limits, own)
        for (const choice of plan.choices)
          this.#choices.set(`${choice.key}/${choice.weights}`, choice)
        if (counted)
          this.#count(new SessionLog([{ type: 'conditions', conditions: plan.conditions }]))
      }
    } catch (error) {
      // A generator may not bear being called twice, which no participant does.
      if (!(error instanceof StudyError)) throw error
    }
  }

  findings(): Finding[] {
    return [
      ...[...this.#choices.values()].flatMap(unevenWeights),
      ...[...this.#dealt].flatMap(([title, values]) => unevenCounts(values.spread(title))),
    ]
  }

  #count(log: SessionLog): void {
    for (const [title, value] of conditionsIn(log)) {
      if (BUILT_IN.test(title) || BUILT_IN.test(String(value))) continue
      if (!this.#dealt.has(title)) this.#dealt.set(title, new Values())
      this.#dealt.get(title)!.add(value)
    }
  }
}

/** Built-in randomizers are judged by their weights, which no run of luck can hide or feign. */
function unevenWeights({ key, options, weights }: Choice): Finding[] {
  if (new Set(weights).size === 1) return []
  const total = weights.reduce((sum, weight) => sum + weight, 0)
  const shares = weights.map((weight, index) => `${percent(weight / total)} get ${options[index]}`)
  return [unbalanced(`At ${key}, ${shares.join('; ')}.`)]
}

/** The bound is about the chi-square that chance passes once in 1,000 times. */
function unevenCounts({ title, count, bars }: Spread): Finding[] {
  const levels = bars.length
  if (levels < 2 || levels > MOST_LEVELS) return []
  const expected = count / levels
  const chiSquare = bars.reduce((sum, bar) => sum + (bar.count - expected) ** 2 / expected, 0)
  if (chiSquare < 9 + 2.4 * (levels - 1)) return []
  const shares = bars.map((bar) => `${percent(bar.count / count)} got ${bar.label}`)
  return [unbalanced(`In ${title}, ${shares.join('; ')}.`)]
}
