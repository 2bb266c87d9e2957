import type { Random } from '#protocol/random'
import { SCRIPT_CALLER, type ScriptHost, readOutcome } from '#protocol/scripts'

type Caller = (source: string, json: string) => string

/** Runs a protocol's functions in the page, as Lookit does. The page has the study's own origin. */
export const pageScripts: ScriptHost = {
  call(source, args, random) {
    const caller = Function(`return ${SCRIPT_CALLER}`)() as Caller
    return seeded(random, () => readOutcome(caller(source, JSON.stringify(args))))
  },
}

/** `Math.random` draws from `random` while `work` runs. */
export function seeded<T>(random: Random, work: () => T): T {
  const { random: original } = Math
  Math.random = () => random.float()
  try {
    return work()
  } finally {
    Math.random = original
  }
}
