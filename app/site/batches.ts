import { setImmediate } from 'node:timers/promises'

const MOST_IN_A_BATCH = 400

/**
 * Calls that arrive together are served by one call of `serve`, which gives a result for each. Only
 * one runs at a time, so the batches grow with the load.
 */
export function batched<Input, Output>(
  serve: (inputs: Input[]) => Promise<Output[]>
): (input: Input) => Promise<Output> {
  type Call = { input: Input } & PromiseWithResolvers<Output>
  const waiting: Call[] = []
  let serving = false

  async function settle(calls: Call[]): Promise<void> {
    try {
      const outputs = await serve(calls.map(({ input }) => input))
      calls.forEach(({ resolve }, index) => resolve(outputs[index]))
    } catch (error) {
      if (calls.length === 1) return calls[0].reject(error)
      // One call's failure must not be the others'.
      for (const call of calls) await settle([call])
    }
  }

  async function drain(): Promise<void> {
    serving = true
    while (waiting.length) {
      await setImmediate()
      await settle(waiting.splice(0, MOST_IN_A_BATCH))
    }
    serving = false
  }

  return (input) => {
    const call = { input, ...Promise.withResolvers<Output>() }
    waiting.push(call)
    if (!serving) void drain()
    return call.promise
  }
}
