import { SCRIPT_CALLER, type ScriptHost, readOutcome } from '#protocol/scripts'

type Caller = (source: string, json: string) => string

/** Runs a protocol's functions in the page, as Lookit does. The page has the study's own origin. */
export const pageScripts: ScriptHost = {
  call(source, args, random) {
    const caller = Function(`return ${SCRIPT_CALLER}`)() as Caller
    const { random: original } = Math
    Math.random = () => random.float()
    try {
      return readOutcome(caller(source, JSON.stringify(args)))
    } finally {
      Math.random = original
    }
  },
}
