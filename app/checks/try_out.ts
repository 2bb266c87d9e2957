// Runs on a worker thread. Nothing here may import the application's settings or models.
import { Balance } from '#app/checks/balance'
import type { Finding, Turnout } from '#app/checks/report'
import { Notes, walk } from '#app/checks/walk'
import { imaginedContext } from '#protocol/context'
import type { Program } from '#protocol/generator'
import type { JsonObject } from '#protocol/json'
import type { Limits } from '#protocol/limits'
import type { Dealer } from '#protocol/planning'
import { StudyError } from '#protocol/problems'
import { Decider } from '#protocol/simulation/decider'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { Line } from '#simulation/line'
import { Mind } from '#simulation/mind'
import { type Failure, Tally } from '#simulation/tally'

export interface Trial {
  program: Program
  /** The kit and the study's own frames, and the study's simulate.ts. */
  code: string[]
  script?: string[]
  /** The eligible ages in days, both ends included. */
  ages: [number, number]
  limits: Limits
}

export interface Tried {
  findings: Finding[]
  /** Or else why nobody could try it. */
  turnout: Turnout | string
  stimuli: { sources: string[]; frame: string }[]
}

/** Few are enough where everybody gets the same frames. A study's own code is slow to load for each. */
const [FEW, SOME, MANY] = [5, 20, 60]
const ENOUGH_FRAMES = 2000
const BRANCHES = /"(sampler|generator|generateProperties|selectNextFrame|cond|props|parameters)"/
const MOST_FAILURES = 10
const ENOUGH_MS = 20_000
const NEEDS_BROWSER =
  /'?\b(document|navigator|location|localStorage|sessionStorage|fetch|XMLHttpRequest|screen|alert|setTimeout|URL|URLSearchParams|Intl|performance|\$)\b'? is not defined/

/** Sends simulated participants of the eligible ages through a study, and says what they met. */
export async function tryOut(trial: Trial): Promise<Tried> {
  try {
    return await send(trial)
  } catch (error) {
    if (!trial.script || !(error instanceof StudyError)) throw error
    // No participant ever runs simulate.ts, so its faults block nothing.
    const tried = await send({ ...trial, script: undefined })
    const message = `Simulated participants gave the usual answers, because ${error.message}`
    return { ...tried, findings: [...tried.findings, { check: 'protocol', message }] }
  }
}

async function send(trial: Trial): Promise<Tried> {
  const { program, code, script, limits, ages } = trial
  const wanted = script || code.length ? SOME : BRANCHES.test(JSON.stringify(program)) ? MANY : FEW
  const traits = await traitsOf(trial, wanted)
  const [tally, notes, dealer] = [new Tally(program, 1, []), new Notes(), evenDealer()]
  const [place, deadline] = [new Line().join(), Date.now() + ENOUGH_MS]
  const balance = new Balance()

  let [failed, shown] = [0, 0]
  let unchecked: string | undefined
  const enough = (number: number): boolean =>
    number >= wanted ||
    failed >= MOST_FAILURES ||
    // One who goes round in circles has seen many frames, and the rest would too.
    (shown >= ENOUGH_FRAMES / 2 && failed > 0) ||
    (shown > ENOUGH_FRAMES && number >= FEW) ||
    (Date.now() > deadline && number >= 2)

  for (let number = 0; !enough(number); number++) {
    const context = imaginedContext(number + 1, ageOf(number, ages))
    using scripts = await QuickJsScripts.create(limits, code)
    const role = { script, models: [], admission: place, dealing: place }
    const mind = new Mind(scripts, context.seed, {
      ...role,
      traits: traits?.[number % traits.length] ?? { index: number },
    })
    const arrival = { userAgent: 'Simulated', params: {} }
    const outcome = await walk({ program, context, scripts, limits, arrival }, dealer, mind, notes)
    const { failure } = outcome
    if (failure?.message.includes('simulate.ts') && script) throw new StudyError(failure.message)
    if (failure && NEEDS_BROWSER.test(failure.message)) {
      unchecked = `A script needs a browser, and simulated participants have none. ${failure.message}`
      break
    }
    tally.add(outcome)
    shown += outcome.log.sequence.length
    if (failure) failed++
    else balance.look({ program, context, scripts, limits })
  }

  const { participants, finished, failures, neverReached, minutes } = tally.report()
  const findings: Finding[] = [
    ...failures.map((failure) => stopped(failure, participants, ages)),
    ...earlyRecordings(notes),
    // What lies behind a fault that stops everybody is that fault's doing.
    ...(finished && !unchecked ? neverReached : []).map((name): Finding => ({
      check: 'never_reached',
      message: `None of ${participants} simulated participants reached "${name}".`,
    })),
    ...balance.findings(),
  ]
  const turnout = unchecked ?? {
    participants,
    finished,
    ages,
    minutes: finished ? Number(minutes.numbers!.median.toFixed(2)) : null,
  }
  return { findings, turnout, stimuli: [...notes.stimuli.values()] }
}

/** The two ends first, where mistakes about ages are most often made, and then evenly in between. */
function ageOf(number: number, [youngest, oldest]: Trial['ages']): number {
  const share = number < 2 ? number : (number * 0.618_034) % 1
  return Math.round(youngest + share * (oldest - youngest))
}

function stopped(
  { deadEnd, frame, message, count, first }: Failure,
  of: number,
  ages: Trial['ages']
): Finding {
  const who = `It stopped ${count} of ${of} simulated participants, the first of them ${ageOf(first - 1, ages)} days old.`
  return {
    check: deadEnd ? 'dead_end' : 'script_error',
    message: `${frame ? `At "${frame}": ` : ''}${message} ${who}`,
  }
}

function earlyRecordings({ early }: Notes): Finding[] {
  return [...early].map((frame) => ({
    check: 'recording_before_consent',
    message: `"${frame}" records before the participant has consented.`,
  }))
}

async function traitsOf(
  { script, code, limits }: Trial,
  count: number
): Promise<JsonObject[] | null> {
  if (!script) return null
  using scripts = await QuickJsScripts.create(limits, code)
  return await new Decider(scripts, script, 1).participants(count)
}

/** Deals as the portal does: the condition that is furthest behind its share. */
function evenDealer(): Dealer {
  const dealt = new Map<string, number[]>()
  return async ({ key, band, weights }) => {
    const counts = dealt.get(`${key}/${band}`) ?? []
    const loads = weights.map((weight, index) => ((counts[index] ?? 0) + 0.5) / weight)
    const choice = loads.indexOf(Math.min(...loads))
    counts[choice] = (counts[choice] ?? 0) + 1
    dealt.set(`${key}/${band}`, counts)
    return choice
  }
}
