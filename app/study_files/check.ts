import { problemsOf } from '#app/study_files/faults'
import { codeOf, inspect, sourcesOf } from '#app/study_files/inspect'
import { openStudy } from '#app/study_files/open'
import { LIVE_PROTOCOL, type StudyContent, readStudy, textOf } from '#app/study_files/read'
import type { SimulationScript } from '#app/study_files/simulation_script'
import { LIST_PROTOCOL } from '#app/study_files/trial_files'
import { typicalAge } from '#protocol/ages'
import { DEFAULT_DETAILS, type Details, changeDetails } from '#protocol/details'
import type { Program } from '#protocol/generator'
import type { Limits } from '#protocol/limits'
import { type Problem, StudyError } from '#protocol/problems'
import { didYouMean } from '#protocol/suggest'

export { asProblem } from '#app/study_files/faults'

export interface CheckedStudy {
  /** Null if no participant's plan can be made. */
  protocol: Program | null
  /** What a sandbox has to load before it can run the protocol. */
  code: string[]
  simulation?: SimulationScript
  details: Details
  problems: Problem[]
}

/** Finds the problems of a study on disk, with no server. */
export async function checkStudy(path: string, limits: Limits): Promise<CheckedStudy> {
  try {
    using opened = await openStudy(path, limits)
    const content = await readStudy(opened, limits)
    const { details, problems } = checkDetails(content)
    const files = [...(content.files ?? [])]
    const sources: Record<string, string> = {}
    const isSource = sourcesOf(content.protocol.text)
    for (const [name, file] of files) if (isSource(name)) sources[name] = await textOf(file, name)
    const { trials = {} } = content
    for (const [name, { text }] of Object.entries(trials)) sources[name] = text
    // A lone trial list is checked as it was written, so that its lines are the file's.
    const protocol = content.trials && !content.files ? LIST_PROTOCOL : content.protocol
    const asWritten = (problem: Problem): Problem =>
      [LIST_PROTOCOL, LIVE_PROTOCOL].includes(protocol) && problem.file === protocol.file
        ? { ...problem, file: null, line: null, path: null }
        : { ...problem, file: trials[problem.file ?? '']?.file ?? problem.file }
    const checked = await inspect({
      ...protocol,
      assets: files.map(([name]) => name),
      sources,
      ageDays: typicalAge(details),
      limits,
    })
    return {
      protocol: checked.protocol,
      code: await codeOf(checked.bundle),
      simulation: checked.simulation,
      details,
      problems: [...problems, ...checked.problems.map(asWritten)],
    }
  } catch (error) {
    if (!(error instanceof StudyError)) throw error
    return { protocol: null, code: [], details: DEFAULT_DETAILS, problems: problemsOf(error) }
  }
}

function checkDetails({ details: written }: StudyContent): {
  details: Details
  problems: Problem[]
} {
  if (!written) return { details: DEFAULT_DETAILS, problems: [] }
  const { file, fields, source } = written
  const at = (severity: Problem['severity'], path: string, message: string): Problem => ({
    severity,
    message,
    file,
    line: source.locate([path]).line,
    path,
  })

  const { details, errors } = changeDetails(DEFAULT_DETAILS, fields)
  const known = [...Object.keys(DEFAULT_DETAILS), 'image', 'rooms']
  const problems = [
    ...errors.map(({ field, message }) => at('error', field, message)),
    ...Object.keys(fields)
      .filter((field) => !known.includes(field))
      .map((field) => at('warning', field, `"${field}" is not used.${didYouMean(field, known)}`)),
  ]
  return { details, problems }
}
