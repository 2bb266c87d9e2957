// The inner side of a `ScriptThread`. Nothing here may import the application's settings or models.
import { parentPort, workerData } from 'node:worker_threads'
import type { Limits } from '#protocol/limits'
import { type ServerCode, ServerScript } from '#sandbox/server_script'

export interface ThreadData {
  code: ServerCode
  limits: Limits
  /** Counts the script's calls, so that a thread that is stuck can be told from a busy one. */
  pulse: Int32Array
}

export type FromThread<Output> = { output: Output } | { error: Error }

/** Loads the study's server.ts, and answers each message in turn with what `prepare` gives. */
export async function serveScript<Input, Output>(
  prepare: (script: ServerScript, limits: Limits) => (input: Input) => Output
): Promise<void> {
  const { code, limits, pulse } = workerData as ThreadData
  const script = await ServerScript.load(code, limits)
  script.onCall = () => Atomics.add(pulse, 0, 1)
  const handle = prepare(script, limits)
  parentPort!.on('message', (input: Input) => {
    let reply: FromThread<Output>
    try {
      reply = { output: handle(input) }
    } catch (error) {
      reply = { error: error as Error }
    }
    parentPort!.postMessage(reply)
  })
}
