import { codeOf, inspect, sourcesOf } from '#app/study_files/inspect'
import { openStudy } from '#app/study_files/open'
import { type StudyContent, readStudy, textOf } from '#app/study_files/read'
import { typicalAge } from '#protocol/ages'
import { DEFAULT_DETAILS, type Details, changeDetails } from '#protocol/details'
import type { Program } from '#protocol/generator'
import { formatPath } from '#protocol/json'
import type { Limits } from '#protocol/limits'
import { type Problem, StudyError } from '#protocol/problems'
import { didYouMean } from '#protocol/suggest'

export interface CheckedStudy {
  /** Null if no participant's plan can be made. */
  protocol: Program | null
  /** What a sandbox has to load before it can run the protocol. */
  code: string[]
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
    const checked = await inspect({
      ...content.protocol,
      assets: files.map(([name]) => name),
      sources,
      ageDays: typicalAge(details),
      limits,
    })
    return {
      protocol: checked.protocol,
      code: await codeOf(checked.bundle),
      details,
      problems: [...problems, ...checked.problems],
    }
  } catch (error) {
    if (!(error instanceof StudyError)) throw error
    return { protocol: null, code: [], details: DEFAULT_DETAILS, problems: [asProblem(error)] }
  }
}

export function asProblem({ message, place }: StudyError): Problem {
  const path = place.path ? formatPath(place.path) : null
  return { severity: 'error', message, file: place.file ?? null, line: place.line ?? null, path }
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
  const known = [...Object.keys(DEFAULT_DETAILS), 'image']
  const problems = [
    ...errors.map(({ field, message }) => at('error', field, message)),
    ...Object.keys(fields)
      .filter((field) => !known.includes(field))
      .map((field) => at('warning', field, `"${field}" is not used.${didYouMean(field, known)}`)),
  ]
  return { details, problems }
}
