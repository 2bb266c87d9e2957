import type { JsonObject } from '../json.js'

/** What `simulate.ts` is written against. */

/** A frame's parameters, or a question, differ by kind, and a script reads them freely. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type DecisionFunction = (...inputThenParticipant: any[]) => unknown

export interface Simulation<Participant = JsonObject> {
  seed?: number
  /** `count` is how many were asked for. */
  participants?: Participant[] | ((count: number) => Participant[] | Promise<Participant[]>)
  /** Decision functions by the name of a frame, or by a kind. A name wins. */
  simulators?: Record<string, Record<string, DecisionFunction>>
}

export function defineSimulation<Participant>(
  simulation: Simulation<Participant>
): Simulation<Participant> {
  return simulation
}

export interface ModelSettings {
  model: string
  provider?: 'openai' | 'huggingface'
  baseUrl?: string
  temperature?: number
}

export interface ModelRequest extends ModelSettings {
  prompt: string
  schema?: JsonObject
}

/** Prompts that wait for the host, which alone has the key and a network. */
export const unasked: {
  request: ModelRequest
  resolve(text: string): void
  reject(error: Error): void
}[] = []

/** A language model's reply. With a JSON Schema, it is JSON that fits it. */
export function invokeLLM(
  settings: ModelSettings,
  prompt: string,
  schema?: JsonObject
): Promise<string> {
  const { model, provider, baseUrl, temperature } = settings
  const request = { model, provider, baseUrl, temperature, prompt, schema }
  return new Promise((resolve, reject) => void unasked.push({ request, resolve, reject }))
}
