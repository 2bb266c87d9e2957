import { durationFindings } from '#app/checks/duration'
import { type CheckName, type CheckReport, type Finding, reportOf } from '#app/checks/report'
import { missingFiles, missingOutside, outside } from '#app/checks/stimuli'
import { inspectRevision, isJsPsych } from '#app/studies/protocol'
import { codeOf } from '#app/study_files/inspect'
import { onThread } from '#app/threads/pool'
import type Revision from '#models/revision'
import { ageRange } from '#protocol/ages'
import { hostsIn } from '#protocol/check'
import type { ReviewedDetails } from '#protocol/details'
import { type Problem, describeProblem } from '#protocol/problems'
import { reviewSettings } from '#start/review_settings'
import { settings } from '#start/settings'

const PATIENCE_MS = 120_000
const YEAR = 365

/** The warnings of `studyhall check` that are checks by themselves here. */
const WARNINGS: [RegExp, CheckName][] = [
  [/is not among the study's assets/, 'missing_stimulus'],
  [/^No (frame|trial) asks for consent/, 'no_consent'],
  [/^The last frame is not an exit survey|but no exit survey/, 'no_exit_survey'],
]

/** Runs every check on a revision. It leaves no session, build or preview behind. */
export async function examine(revision: Revision): Promise<CheckReport> {
  const { details, files, player } = revision
  if (details.external_url)
    return reportOf(hostFindings(hostsIn(details.external_url)), 'It runs on another site.')

  const { protocol, problems, hosts, bundle, simulation } = await inspectRevision(revision)
  if (player.url) return reportOf(hostFindings(hosts), 'It runs on a custom player.')
  const written = problems.map(asFinding)
  const obstacle = obstacleTo(revision, problems)
  if (obstacle || !protocol)
    return reportOf([...written, ...hostFindings(hosts)], obstacle ?? 'Its errors stop it.')

  const trial = {
    ...{ program: protocol, code: await codeOf(bundle), script: simulation?.script },
    ...{ ages: agesOf(details), limits: settings.limits },
  }
  const { findings, turnout, stimuli } = await onThread('tryOut', trial, PATIENCE_MS).catch(
    (error: Error) => {
      if (error.name !== 'AbortError') throw error
      const late = `Simulated participants did not get through it in ${PATIENCE_MS / 1000} seconds.`
      return { findings: [], turnout: late, stimuli: [] }
    }
  )
  const elsewhere = outside(stimuli)
  const fetched = elsewhere.flatMap(({ sources }) => sources.flatMap(hostsIn))
  return reportOf(
    [
      ...written,
      ...findings,
      ...missingFiles(stimuli, Object.keys(files), written),
      ...(reviewSettings.checkOutsideStimuli ? await missingOutside(elsewhere) : []),
      ...hostFindings([...hosts, ...fetched], fetched),
      ...(typeof turnout === 'string' ? [] : durationFindings(details.duration, turnout.minutes)),
    ],
    turnout
  )
}

function obstacleTo({ files }: Revision, problems: Problem[]): string | undefined {
  if (problems.some(({ severity }) => severity === 'error')) return 'Its errors stop it.'
  if (isJsPsych(files)) return 'A jsPsych study runs only in a browser.'
  if ('server.ts' in files || 'server.js' in files) return 'Part of it runs on the server.'
  return undefined
}

function asFinding(problem: Problem): Finding {
  const named = WARNINGS.find(([pattern]) => pattern.test(problem.message))?.[1]
  const check = problem.severity === 'error' ? 'script_error' : (named ?? 'protocol')
  const general = check === 'no_consent' || check === 'no_exit_survey'
  return { check, message: general ? problem.message : describeProblem(problem) }
}

function hostFindings(hosts: string[], fetched: string[] = []): Finding[] {
  return hosts.toSorted().map((host) => ({
    check: 'outside_host',
    message: `The study ${fetched.includes(host) ? 'loads stimuli from' : 'names'} ${host}, whose content can change after approval.`,
  }))
}

/** A study with no oldest age is tried up to adulthood or, if it is for adults, to old age. */
function agesOf(details: ReviewedDetails): [number, number] {
  const { min, max } = ageRange(details)
  if (max !== Infinity) return [min, max]
  return [min, min < 18 * YEAR ? 18 * YEAR : Math.max(min, 80 * YEAR)]
}
