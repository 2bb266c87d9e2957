// Bundled alone, and loaded before a study's simulate.ts: in the server's sandbox, and in a hybrid preview.
import { type JsonObject, isObject } from '../json.js'
import * as helpers from '../sampling/helpers.js'
import type { Outline, Progress } from './decider.js'
import { type Simulation, defineSimulation, invokeLLM, unasked } from './script.js'

let simulation: Simulation = {}
let participant: unknown = {}
let outcome: Progress | undefined
let asked: typeof unasked = []

function begin(result: unknown, take: (result: unknown) => unknown): Progress {
  if (!(result instanceof Promise)) return { done: true, value: take(result) }
  outcome = undefined
  result.then(take).then(
    (value) => (outcome = { done: true, value }),
    (error) => (outcome = { error: String(error) })
  )
  return {}
}

/** A function gives `{value, participantState, duration}`, or only the value, or nothing for the usual answer. */
function decision(result: unknown): unknown {
  if (!isObject(result) || !('value' in result || 'participantState' in result))
    return result === undefined ? undefined : { value: result }
  const { participantState = participant, duration, ...rest } = result
  participant = participantState
  if ('value' in rest) return { value: rest.value, duration }
  return Object.keys(rest).length ? { value: rest, duration } : undefined
}

const host = {
  register(exported: { default?: Simulation; simulationConfig?: Simulation } & Simulation): void {
    simulation = exported.default ?? exported.simulationConfig ?? exported
  },
  outline: (): Outline => ({
    seed: simulation.seed,
    draws: Boolean(simulation.participants),
    simulators: Object.entries(simulation.simulators ?? {}).map(([key, functions]) => [
      key,
      Object.keys(functions),
    ]),
  }),
  draw(count: number): Progress {
    const { participants } = simulation
    return begin(
      typeof participants === 'function' ? participants(count) : participants,
      (list) => list
    )
  },
  become: (state: JsonObject): void => void (participant = state),
  state: (): unknown => participant,
  decide: (key: string, name: string, input: unknown[]): Progress =>
    begin(simulation.simulators![key][name](...input, participant), decision),
  poll: (): Progress =>
    outcome ?? { requests: (asked = unasked.splice(0)).map(({ request }) => request) },
  settle(replies: { text?: string; error?: string }[]): void {
    replies.forEach(({ text, error }, index) =>
      error === undefined ? asked[index].resolve(text!) : asked[index].reject(new Error(error))
    )
  },
}
export type SimulationHost = typeof host

Object.assign(globalThis, {
  studyhallSimulation: { ...helpers, defineSimulation, invokeLLM, host },
})
