import { DEFAULT_AGE_DAYS } from './ages.js'
import { checkFrame } from './check_frame.js'
import { imaginedContext } from './context.js'
import { FRAMES } from './frames/index.js'
import { type Path, formatPath, isObject } from './json.js'
import { JsonSource } from './json_source.js'
import type { Limits } from './limits.js'
import { type Problem, StudyError } from './problems.js'
import { Random } from './random.js'
import { type PlannedFrame, type Protocol, Resolver, asProtocol } from './resolver/resolve.js'
import { EXIT_SURVEY } from './run.js'

const MOST_DRAWS = 64
const MOST_PROBLEMS = 200

export interface CheckedProtocol {
  /** Null when the text cannot be read, or some participant's plan cannot be made from it. */
  protocol: Protocol | null
  problems: Problem[]
  /** The outside hosts that it names. */
  hosts: string[]
}

export interface CheckOptions {
  file: string
  /** The paths of the study's assets. */
  assets: ReadonlySet<string>
  limits: Limits
}

/** Finds a protocol's problems by resolving it once for each of its parameter sets. */
export function checkProtocol(text: string, options: CheckOptions): CheckedProtocol {
  const problems = new ProblemList(options.file)
  try {
    refuseScript(text)
    const source = (problems.source = new JsonSource(text, options.limits))
    for (const path of source.duplicates.slice(0, 20)) {
      problems.add('warning', `"${path.at(-1)}" is written twice. The later one counts.`, path)
    }
    const protocol = asProtocol(source.value)
    checkPlans(protocol, options, problems)
    return { protocol, problems: problems.sorted(), hosts: hostsIn(protocol) }
  } catch (error) {
    if (!(error instanceof StudyError)) throw error
    problems.add('error', error.message, error.place.path, error.place.line)
    return { protocol: null, problems: problems.sorted(), hosts: [] }
  }
}

export function looksLikeScript(text: string): boolean {
  return !/^\s*[{[]/.test(text) && /^[ \t]*function\b[^\n]*\(/m.test(text)
}

function refuseScript(text: string): void {
  if (!looksLikeScript(text)) return
  throw new StudyError('This is a protocol generator. Only JSON protocols can be run.', { line: 1 })
}

function checkPlans(protocol: Protocol, options: CheckOptions, problems: ProblemList): void {
  const seen = new Set<string>()
  let work = 0
  for (let draw = 0, draws = 1; draw < draws && work < options.limits.resolvedValues; draw++) {
    const random = new EachInTurn(draw)
    const resolver = new Resolver(imaginedContext(draw, DEFAULT_AGE_DAYS), options.limits, random)
    const { frames } = resolver.resolve(protocol)
    draws = Math.min(Math.max(draws, random.mostChoices), MOST_DRAWS)
    work += resolver.budget.values

    checkOutline(frames, problems)
    frames.forEach((frame, index) => {
      const key = JSON.stringify([resolver.origins[index], { ...frame, id: '' }])
      if (seen.has(key) || problems.full) return
      seen.add(key)
      for (const { severity, message, path } of checkFrame(frame, options.assets)) {
        problems.add(severity, message, problems.writtenAt(resolver.origins[index], path))
      }
    })
  }
}

function checkOutline(frames: PlannedFrame[], problems: ProblemList): void {
  const path = ['sequence']
  if (!frames.length) return problems.add('error', 'The sequence has no frames to show.', path)
  if (!frames.some(({ kind }) => FRAMES.get(kind)?.type === 'CONSENT')) {
    problems.add('warning', 'No frame asks for consent.', path)
  }
  if (frames.at(-1)!.kind !== EXIT_SURVEY) {
    problems.add('warning', 'The last frame is not an exit survey.', path)
  }
}

function hostsIn(value: unknown, hosts = new Set<string>()): string[] {
  const visit = (item: unknown): void => {
    if (Array.isArray(item) || isObject(item)) return Object.values(item).forEach(visit)
    for (const [, host] of String(item).matchAll(/https?:\/\/(?:[^\s/@"']*@)?([\w.-]*\w)/gi)) {
      hosts.add(host.toLowerCase())
    }
  }
  visit(value)
  return [...hosts].sort()
}

/** Takes each weighted choice in turn, so that every parameter set gets looked at. */
class EachInTurn extends Random {
  mostChoices = 1

  constructor(private turn: number) {
    super(turn)
  }

  override weighted(weights: readonly number[]): number {
    this.mostChoices = Math.max(this.mostChoices, weights.length)
    return this.turn % weights.length
  }
}

class ProblemList {
  source?: JsonSource
  #problems = new Map<string, Problem>()
  #errors = 0

  constructor(private file: string) {}

  get full(): boolean {
    return this.#errors >= MOST_PROBLEMS
  }

  add(severity: Problem['severity'], message: string, at?: Path, line?: number): void {
    if (severity === 'warning' && this.#problems.size >= MOST_PROBLEMS) return
    if (severity === 'error') this.#errors++
    const path = at ? formatPath(at) : null
    line ??= at && this.source?.locate(at).line
    const problem = { severity, message, file: this.file, line: line ?? null, path }
    this.#problems.set(`${path}/${message}`, problem)
  }

  /** A parameter is written in its frame, or in the common properties of a container around it. */
  writtenAt(origins: Path[], path: Path): Path {
    const holds = (origin: Path): boolean =>
      this.source!.locate([...origin, ...path]).depth > origin.length
    return [...(origins.find(holds) ?? origins[0]), ...path]
  }

  sorted(): Problem[] {
    return [...this.#problems.values()].sort(
      (a, b) => a.severity.localeCompare(b.severity) || (a.line ?? 0) - (b.line ?? 0)
    )
  }
}
