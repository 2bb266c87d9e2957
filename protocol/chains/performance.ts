import type { PerformanceRule } from './settings.js'
import { pearson, spearman, sum } from './statistics.js'

export interface Checked {
  number: number
  /** The number of the trial that this one repeats. */
  repeatOf: number | null
  score: number | null
  /** It failed by its own fault, and not because an earlier one in its chain did. */
  failed: boolean
  /** The part of the answer that a repeat has to agree with. Null without an answer. */
  comparable: unknown
}

export interface Performance {
  score: number | null
  passed: boolean
}

const UNJUDGED: Performance = { score: null, passed: true }

export function performanceOf(rule: PerformanceRule, trials: Checked[]): Performance {
  const judge = (score: number): Performance => ({
    score: Number.isNaN(score) ? null : score,
    passed: score >= rule.threshold - 1e-12,
  })
  if (rule.by === 'score') return judge(sum(trials.map(({ score }) => score ?? 0)))
  if (rule.by === 'share')
    return trials.length
      ? judge(trials.filter(({ failed }) => !failed).length / trials.length)
      : UNJUDGED

  const answers = new Map(trials.map(({ number, comparable }) => [number, comparable]))
  const pairs = trials
    .map(({ repeatOf, comparable }) => [answers.get(repeatOf ?? -1) ?? null, comparable])
    .filter((pair) => !pair.includes(null))
  if (pairs.length < 2) return UNJUDGED
  if (rule.measure === 'agreement')
    return judge(
      pairs.filter(([first, again]) => JSON.stringify(first) === JSON.stringify(again)).length /
        pairs.length
    )
  if (!pairs.flat().every((answer) => typeof answer === 'number')) return judge(Number.NaN)
  const [first, again] = [0, 1].map((side) => pairs.map((pair) => pair[side] as number))
  return judge((rule.measure === 'pearson' ? pearson : spearman)(first, again))
}
