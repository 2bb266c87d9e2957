import { Piscina } from 'piscina'
import type * as tasks from '#app/threads/tasks'
import { packagePath } from '#start/paths'

type Tasks = typeof tasks

const pools = new Map<string, Piscina>()

/** Runs slow or untrusted work off the thread that takes participants' saves. Each task has its own threads. */
export function onThread<Name extends keyof Tasks>(
  name: Name,
  input: Parameters<Tasks[Name]>[0],
  patienceMs: number
): ReturnType<Tasks[Name]> {
  if (!pools.has(name)) {
    const filename = packagePath('build/app/threads/tasks.js')
    pools.set(
      name,
      new Piscina({
        filename,
        name,
        minThreads: 0,
        maxThreads: 2,
        idleTimeout: 60_000,
        execArgv: [],
      })
    )
  }
  return pools.get(name)!.run(input, { signal: AbortSignal.timeout(patienceMs) }) as ReturnType<
    Tasks[Name]
  >
}
