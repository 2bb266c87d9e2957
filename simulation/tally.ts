import type { Program } from '#protocol/generator'
import { isObject } from '#protocol/json'
import { FRAME_SELECT } from '#protocol/run'
import { isControl } from '#protocol/timeline/control'
import type { Outcome } from '#simulation/participant'
import { type Reading, answersIn, conditionsIn, namedFrames, titleOf } from '#simulation/readings'
import { type Spread, Values } from '#simulation/spread'

export interface Failure {
  /** A dead end, or else an error of a script or of the portal. */
  deadEnd: boolean
  frame: string
  message: string
  count: number
  /** The number of the first participant to meet it. */
  first: number
}

/** What a simulation found. */
export interface Report {
  participants: number
  finished: number
  seed: number
  /** The language models whose answers are among these. */
  models: string[]
  neverReached: string[]
  /** Decision functions of simulate.ts that nothing called. */
  neverCalled: string[]
  failures: Failure[]
  conditions: Spread[]
  /** Of those who finished. */
  minutes: Spread
  answers: { frame: string; spreads: Spread[] }[]
  /** How many further answers there were than a report has room for. */
  answersLeftOut: number
}

const MOST_SERIES = 600
const MOST_FAILURES = 100
const MOST_CONDITIONS = 100

/** Adds up outcomes as they come, so that no session's log has to be kept. */
export class Tally {
  #participants = 0
  #finished = 0
  #models = new Set<string>()
  #named: Set<string>
  #shown = new Set<string>()
  #uncalled: Set<string>
  #failures = new Map<string, Failure>()
  #conditions = new Map<string, Values>()
  #minutes = new Values()
  #answers = new Map<string, Map<string, Values>>()
  #series = 0
  #leftOut = new Set<string>()

  constructor(
    private program: Program,
    private seed: number,
    functions: string[]
  ) {
    this.#named = new Set(namedFrames(program))
    this.#uncalled = new Set(functions)
  }

  add(outcome: Outcome | Error): void {
    this.#participants++
    if (outcome instanceof Error) return this.#fail({ deadEnd: false, message: outcome.message })
    const { log, failure, mind } = outcome
    for (const model of mind?.models ?? []) this.#models.add(model)
    for (const name of mind?.used ?? []) this.#uncalled.delete(name)
    for (const frame of log.frames)
      if (!isControl(frame) && frame.kind !== FRAME_SELECT) this.#named.add(titleOf(frame.id))
    for (const reading of conditionsIn(log)) this.#countCondition(reading)

    let seconds = 0
    for (const id of log.sequence) {
      const data = log.expData[id]
      seconds += (isObject(data) && Number(data.frameDuration)) || 0
      this.#shown.add(titleOf(id))
      for (const reading of answersIn(log.kinds[id], data)) this.#countAnswer(titleOf(id), reading)
    }
    if (failure?.frame) this.#shown.add(titleOf(failure.frame))
    if (failure) return this.#fail(failure)
    this.#finished++
    this.#minutes.add(Math.round(seconds / 0.6) / 100)
  }

  report(): Report {
    const spreads = (series: Map<string, Values>, most?: number): Spread[] =>
      [...series].map(([title, values]) => values.spread(title, most))
    this.#listUndealt()
    return {
      ...{
        participants: this.#participants,
        finished: this.#finished,
        seed: this.seed,
        models: [...this.#models],
      },
      neverReached: [...this.#named].filter((name) => !this.#shown.has(name)),
      neverCalled: [...this.#uncalled],
      failures: [...this.#failures.values()],
      conditions: spreads(this.#conditions, MOST_CONDITIONS),
      minutes: this.#minutes.spread('Minutes'),
      answers: [...this.#answers].map(([frame, series]) => ({ frame, spreads: spreads(series) })),
      answersLeftOut: this.#leftOut.size,
    }
  }

  /** A condition or sequence of a trial list that nobody got is shown with its zero. */
  #listUndealt(): void {
    for (const [title, values] of this.#conditions) {
      for (const { name, sequences } of this.program.trials?.conditions ?? []) {
        if (title.endsWith(', condition')) values.add(name, 0)
        if (title.endsWith(`, sequence in ${name}`))
          for (const { id } of sequences) values.add(id, 0)
      }
    }
  }

  #countCondition([title, value]: Reading): void {
    if (!this.#conditions.has(title) && this.#conditions.size < MOST_CONDITIONS)
      this.#conditions.set(title, new Values())
    this.#conditions.get(title)?.add(value)
  }

  #countAnswer(frame: string, [title, value]: Reading): void {
    const series = this.#answers.get(frame) ?? new Map<string, Values>()
    if (!series.has(title)) {
      if (this.#series === MOST_SERIES) return void this.#leftOut.add(`${frame}/${title}`)
      this.#series++
      this.#answers.set(frame, series.set(title, new Values()))
    }
    series.get(title)!.add(value)
  }

  #fail({ deadEnd, frame = '', message }: NonNullable<Outcome['failure']>): void {
    // The same fault reads differently at each position of a shuffled plan.
    const key =
      this.#failures.size < MOST_FAILURES ? `${titleOf(frame)}/${message.replace(/\d+/g, '')}` : ''
    const known = this.#failures.get(key)
    if (known) known.count++
    else
      this.#failures.set(key, {
        deadEnd,
        frame: titleOf(frame),
        message: key ? message : 'Further errors.',
        count: 1,
        first: this.#participants,
      })
  }
}
