import { SCRIPT_CALLER, type ScriptHost } from '#protocol/scripts'

type Caller = (source: string, json: string) => string | undefined

/** Runs a protocol's functions in the page, as Lookit does. The page has the study's own origin. */
export const pageScripts: ScriptHost = {
  call(source, args, random) {
    const caller = Function(`return ${SCRIPT_CALLER}`)() as Caller
    const { random: original } = Math
    Math.random = () => random.float()
    try {
      const json = caller(source, JSON.stringify(args))
      return json === undefined ? undefined : JSON.parse(json)
    } finally {
      Math.random = original
    }
  },
}
