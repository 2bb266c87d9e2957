/** What is checked before a review, under the names that the API gives. */
export const CHECKS = {
  script_error: { title: 'Script errors', blocks: true },
  dead_end: { title: 'Dead ends', blocks: true },
  recording_before_consent: { title: 'Recording before consent', blocks: true },
  never_reached: { title: 'Frames never reached', blocks: false },
  missing_stimulus: { title: 'Missing stimuli', blocks: false },
  no_consent: { title: 'Missing consent', blocks: false },
  no_exit_survey: { title: 'Missing exit survey', blocks: false },
  outside_host: { title: 'Outside hosts', blocks: false },
  unbalanced: { title: 'Unbalanced conditions', blocks: false },
  duration: { title: 'Duration', blocks: false },
  protocol: { title: 'Other warnings', blocks: false },
}

export type CheckName = keyof typeof CHECKS

export interface Finding {
  check: CheckName
  message: string
}

/** How the simulated participants fared. */
export interface Turnout {
  participants: number
  finished: number
  /** The youngest and the oldest, in days. */
  ages: [number, number]
  /** The median of those who finished. */
  minutes: number | null
}

export interface CheckReport {
  verdict: 'passed' | 'warned' | 'blocked' | 'unchecked'
  /** Why no simulated participant could try it, if none could. */
  unchecked: string | null
  simulated: Turnout | null
  findings: (Finding & { blocks: boolean })[]
}

const MOST_OF_A_KIND = 30
const MOST_CHARACTERS = 1000

export function reportOf(found: Finding[], outcome: Turnout | string): CheckReport {
  const findings = (Object.keys(CHECKS) as CheckName[]).flatMap((check) => {
    const all = [...new Set(found.filter((one) => one.check === check).map((one) => one.message))]
    const rest = all.splice(MOST_OF_A_KIND).length
    return [...all, ...(rest ? [`There are ${rest} more of this kind.`] : [])].map((message) => ({
      check,
      blocks: CHECKS[check].blocks,
      message: message.slice(0, MOST_CHARACTERS),
    }))
  })
  const [unchecked, simulated] = typeof outcome === 'string' ? [outcome, null] : [null, outcome]
  const otherwise = unchecked ? 'unchecked' : findings.length ? 'warned' : 'passed'
  const verdict = findings.some(({ blocks }) => blocks) ? 'blocked' : otherwise
  return { verdict, unchecked, simulated, findings }
}
