import { CHAIN_TRIALS } from './chains/offer.js'
import { type Finding, checkFrame } from './check_frame.js'
import { imaginedContext } from './context.js'
import { FRAMES } from './frames/index.js'
import { checkTask } from './frames/chain_trials.js'
import { liveFrame } from './frames/live.js'
import { prolificEnding } from './frames/tasks/pages.js'
import { type Program, isGenerator, protocolFor } from './generator.js'
import { isObject } from './json.js'
import { JsonSource } from './json_source.js'
import type { Limits } from './limits.js'
import { MAIN_PART } from './live/messages.js'
import type { OwnApi } from './own.js'
import { ProblemList } from './problem_list.js'
import { type Problem, StudyError } from './problems.js'
import { Random } from './random.js'
import { OPTIONS } from './resolver/options.js'
import { LISTED_TRIAL, type PlannedFrame, Resolver, asProtocol } from './resolver/resolve.js'
import type { TrialList } from './resolver/trial_list.js'
import { EXIT_SURVEY, FRAME_SELECT, type FrameType } from './run.js'
import type { ScriptHost } from './scripts.js'
import { didYouMean } from './suggest.js'
import {
  CONTROL_KINDS,
  checkControl,
  checkFunctions,
  checkJumps,
} from './timeline/check_timeline.js'
import { IF_BLOCK, WHILE_BLOCK, isControl } from './timeline/control.js'
import { checkTrial } from './trials/check_trial.js'

const MOST_DRAWS = 64
const GENERATOR_DRAWS = 8

export interface CheckedProtocol {
  /** Null when the text cannot be read, or some participant's plan cannot be made from it. */
  protocol: Program | null
  /** The text is at fault by itself, whatever the study's other files and details are. */
  malformed: boolean
  problems: Problem[]
  /** The outside hosts that it names. */
  hosts: string[]
}

export interface CheckOptions {
  file: string
  /** The paths of the study's assets. */
  assets: ReadonlySet<string>
  limits: Limits
  ageDays: number
  scripts: ScriptHost
  own?: OwnApi
  /** Checked already, in the files that it was read from. */
  trials?: TrialList
  /** The runs of pages that server.ts declares, if there is one. */
  liveParts?: string[]
  /** And its chain tasks. */
  tasks?: string[]
}

/** Finds a protocol's problems by resolving it for each of its parameter sets, or for several seeds. */
export function checkProtocol(text: string, options: CheckOptions): CheckedProtocol {
  const checker = new Checker(options)
  const { problems } = checker
  const generator = isGenerator(text)
  try {
    const protocol: Program = generator ? { generator: text } : checker.readJson(text)
    if (options.trials) protocol.trials = options.trials
    checker.checkPlans(protocol)
    return {
      protocol,
      malformed: false,
      problems: problems.sorted(),
      hosts: [...checker.hosts].sort(),
    }
  } catch (error) {
    if (!(error instanceof StudyError)) throw error
    const { path, line, syntax } = error.place
    problems.add('error', error.message, path, line)
    const malformed = generator
      ? Boolean(syntax)
      : Boolean(path?.at(-1) !== 'sampler' && !error.message.includes('frames/'))
    return { protocol: null, malformed, problems: problems.sorted(), hosts: [] }
  }
}

class Checker {
  readonly problems: ProblemList
  readonly hosts = new Set<string>()
  #types = new Map<string, FrameType>([...FRAMES].map(([kind, { type }]) => [kind, type]))
  #seen = new Set<string>()
  #runsTrials = false
  #shownParts = new Set<string>()

  constructor(private options: CheckOptions) {
    this.problems = new ProblemList(options.file)
  }

  readJson(text: string): Program {
    const source = (this.problems.source = new JsonSource(text, this.options.limits))
    for (const path of source.duplicates.slice(0, 20)) {
      this.problems.add('warning', `"${path.at(-1)}" is written twice. The later one counts.`, path)
    }
    return asProtocol(source.value)
  }

  checkPlans(program: Program): void {
    const { limits, scripts, own, ageDays } = this.options
    for (const [kind, type] of Object.entries(own?.list().frames ?? {})) this.#types.set(kind, type)
    this.#findHosts(program)

    const deadline = Date.now() + 2 * limits.scriptMs
    let draws = 'generator' in program ? GENERATOR_DRAWS : 1
    for (
      let draw = 0, work = 0;
      draw < draws && work < limits.resolvedValues && Date.now() < deadline;
      draw++
    ) {
      const context = imaginedContext(draw, ageDays)
      const random = new EachInTurn(draw)
      const resolver = new Resolver(context, limits, { random, own })
      const { frames } = resolver.resolve(protocolFor(program, context, scripts))
      draws = Math.min(Math.max(draws, random.mostChoices), MOST_DRAWS)
      work += resolver.budget.values
      if ('generator' in program) this.#findHosts(frames)
      this.#checkOutline(frames)
      this.#checkFrames(frames, resolver)
    }
    if (program.trials && !this.#runsTrials) {
      const frame = '{"kind": "choice", "sampler": "trial-list"}'
      this.problems.add(
        'warning',
        `Nothing runs trial.jsonl. Add the frame ${frame} to the sequence.`,
        ['sequence']
      )
    }
    for (const part of this.options.liveParts ?? []) {
      if (this.#shownParts.has(part)) continue
      const frame = `{"kind": "exp-live"${part === MAIN_PART ? '' : `, "part": "${part}"`}}`
      const message = `Nothing shows some pages of server.ts. Add the frame ${frame} to the sequence.`
      this.problems.add('warning', message, ['sequence'])
    }
  }

  #checkFrames(frames: PlannedFrame[], { origins, containers }: Resolver): void {
    const { problems } = this
    for (const { definition, origin } of containers) {
      const name = String(definition.kind === 'choice' ? definition.sampler : definition.kind)
      const known = OPTIONS.get(name)
      for (const key of Object.keys(definition).filter(
        (option) => known && !known.includes(option)
      )) {
        problems.add(
          'warning',
          `${name} does not use "${key}".${didYouMean(key, known!)}`,
          problems.writtenAt(origin, [key])
        )
      }
    }
    for (const [index, { severity, message, path }] of checkJumps(frames))
      problems.add(severity, message, problems.writtenAt(origins[index], path))
    frames.forEach((frame, index) => {
      if (frame.kind === LISTED_TRIAL && frame.flow) return void (this.#runsTrials = true)
      const key = JSON.stringify([origins[index], { ...frame, id: '' }])
      if (this.#seen.has(key) || problems.full) return
      this.#seen.add(key)
      const findings = [...this.#findings(frame), ...checkFunctions(frame, this.options.scripts)]
      for (const { severity, message, path } of findings) {
        problems.add(
          severity === 'error' ? severity : 'warning',
          String(message),
          problems.writtenAt(origins[index], path)
        )
      }
    })
  }

  #findings(frame: PlannedFrame): Finding[] {
    const { assets, own } = this.options
    const definition = FRAMES.get(frame.kind)
    const ofTrial = frame.kind === LISTED_TRIAL ? checkTrial(frame) : []
    const ofLive = frame.kind === liveFrame.kind ? this.#checkPart(frame) : []
    const ofTask = frame.kind === CHAIN_TRIALS ? checkTask(frame, this.options.tasks ?? []) : []
    if (definition)
      return [...ofTrial, ...ofLive, ...ofTask, ...checkFrame(definition, frame, assets)]
    if (CONTROL_KINDS.includes(frame.kind)) return checkControl(frame)
    if (frame.kind === FRAME_SELECT) return []
    if (this.#types.has(frame.kind)) return own!.check(frame, [...assets])
    const message = `This player has no frame of the kind "${frame.kind}".${didYouMean(frame.kind, [...this.#types.keys(), ...CONTROL_KINDS, IF_BLOCK, WHILE_BLOCK])}`
    return [{ severity: 'error', message, path: ['kind'] }]
  }

  #checkPart(frame: PlannedFrame): Finding[] {
    const { liveParts: parts } = this.options
    const part = String(frame.part ?? MAIN_PART)
    this.#shownParts.add(part)
    if (parts?.includes(part)) return []
    const message = parts
      ? `server.ts has no part "${part}".${didYouMean(part, parts)}`
      : 'This frame shows the pages of server.ts, and the study has none.'
    return [{ severity: 'error', message, path: [] }]
  }

  #checkOutline(frames: PlannedFrame[]): void {
    const add = (severity: Problem['severity'], message: string): void =>
      this.problems.add(severity, message, ['sequence'])
    const last = frames.findLast((frame) => !isControl(frame))
    if (!last) return add('error', 'The sequence has no frames to show.')
    if (!frames.some(({ kind }) => this.#types.get(kind) === 'CONSENT'))
      add('warning', 'No frame asks for consent.')
    if (last.kind !== EXIT_SURVEY && last.kind !== prolificEnding.kind)
      add('warning', 'The last frame is not an exit survey.')
  }

  #findHosts(item: unknown): void {
    if (Array.isArray(item) || isObject(item))
      return Object.values(item).forEach((value) => this.#findHosts(value))
    for (const host of hostsIn(String(item))) this.hosts.add(host)
  }
}

export function hostsIn(text: string): string[] {
  return [...text.matchAll(/https?:\/\/(?:[^\s/@"']*@)?([\w.-]*\w)/gi)].map(([, host]) =>
    host.toLowerCase()
  )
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
