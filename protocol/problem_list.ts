import { type Path, formatPath } from './json.js'
import type { JsonSource } from './json_source.js'
import type { Problem } from './problems.js'

const MOST_PROBLEMS = 200

/** One file's problems, each once, with its line where the file is JSON. */
export class ProblemList {
  source?: JsonSource
  #problems = new Map<string, Problem>()
  #errors = 0

  constructor(private file: string) {}

  get full(): boolean {
    return this.#errors >= MOST_PROBLEMS
  }

  add(severity: Problem['severity'], message: string, at?: Path, line?: number): void {
    const path = at ? formatPath(at) : null
    line ??= at && this.source?.locate(at).line
    // A generator repeats one mistake in every frame that it makes.
    const key = this.source ? `${path}/${message}` : message
    this.#put(key, { severity, message, file: this.file, line: line ?? null, path })
  }

  /** For a fault that can recur word for word, and has to be shown on each of its lines. */
  addAt(severity: Problem['severity'], message: string, line: number): void {
    this.#put(`${line}/${message}`, { severity, message, file: this.file, line, path: null })
  }

  #put(key: string, problem: Problem): void {
    if (problem.severity === 'warning' && this.#problems.size >= MOST_PROBLEMS) return
    if (problem.severity === 'error') this.#errors++
    if (!this.#problems.has(key)) this.#problems.set(key, problem)
  }

  /** A parameter is written in its frame, or in the common properties of a container around it. */
  writtenAt(origins: Path[], path: Path): Path {
    const holds = (origin: Path): boolean =>
      (this.source?.locate([...origin, ...path]).depth ?? 0) > origin.length
    return [...(origins.find(holds) ?? origins[0]), ...path]
  }

  sorted(): Problem[] {
    return [...this.#problems.values()].sort(
      (a, b) => a.severity.localeCompare(b.severity) || (a.line ?? 0) - (b.line ?? 0)
    )
  }
}
