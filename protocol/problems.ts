import type { Path } from './json.js'

export interface Problem {
  severity: 'error' | 'warning'
  message: string
  file: string | null
  line: number | null
  path: string | null
}

/** A mistake in a study's files, with as much of its place as the thrower knows. */
export class StudyError extends Error {
  constructor(
    message: string,
    readonly place: {
      path?: Path
      line?: number
      file?: string
      tooLarge?: boolean
      syntax?: boolean
    } = {}
  ) {
    super(message)
  }
}

export function describeProblem({ file, line, path, message }: Problem): string {
  const place = [file, line && `line ${line}`, path && `at ${path}`].filter(Boolean).join(', ')
  return place ? `${place}: ${message}` : message
}

export function hasErrors(problems: Problem[]): boolean {
  return problems.some((problem) => problem.severity === 'error')
}
