import { formatPath } from '#protocol/json'
import { type Problem, StudyError } from '#protocol/problems'

/** Several errors that stop a study from being read. Where only one can be shown, it names the others' lines. */
class Faults extends StudyError {
  constructor(readonly problems: Problem[]) {
    const [{ message, file, line }, ...rest] = problems
    const lines = rest
      .filter((other) => other.file === file && other.line)
      .map((other) => other.line)
    const more = lines.length
      ? ` There are further errors on lines ${lines.slice(0, 20).join(', ')}${lines.length > 20 ? ' and more' : ''}.`
      : ''
    super(message + more, { file: file ?? undefined, line: line ?? undefined })
  }
}

export function refusal(problems: Problem[]): StudyError {
  return new Faults(problems)
}

export function problemsOf(error: StudyError): Problem[] {
  return error instanceof Faults ? error.problems : [asProblem(error)]
}

export function asProblem({ message, place }: StudyError): Problem {
  const path = place.path ? formatPath(place.path) : null
  return { severity: 'error', message, file: place.file ?? null, line: place.line ?? null, path }
}
