import type { Finding } from './check_frame.js'
import type { SessionContext } from './context.js'
import type { Answer } from './frames/answer.js'
import type { JsonObject } from './json.js'
import { StudyError } from './problems.js'
import { Random } from './random.js'
import type { PlannedFrame } from './resolver/resolve.js'
import type { FrameType } from './run.js'
import type { ScriptHost } from './scripts.js'

export interface Choice {
  frames: JsonObject[]
  conditions?: JsonObject
}

/** What `kit.ts` offers inside the script host, where a study's own definitions live. */
export interface OwnApi {
  list(): { frames: Record<string, FrameType>; samplers: string[] }
  check(frame: PlannedFrame, assets: string[]): Finding[]
  answer(frame: PlannedFrame, context: SessionContext): Answer
  choose(definition: JsonObject, context: SessionContext, seed: number): Choice
}

/** Reaches a study's own frames and randomizers. They are untrusted, so only JSON crosses over. */
export function ownCode(scripts: ScriptHost): OwnApi {
  const remote =
    (name: keyof OwnApi) =>
    (...args: unknown[]): never => {
      try {
        const random = new Random(Number(args[2] ?? (args[1] as SessionContext)?.seed ?? 0), name)
        return scripts.call(`studyhall.own.${name}`, args, random) as never
      } catch (error) {
        throw new StudyError(`The study's own code in frames/ failed: ${(error as Error).message}.`)
      }
    }
  return {
    list: remote('list'),
    check: remote('check'),
    answer: remote('answer'),
    choose: remote('choose'),
  }
}
