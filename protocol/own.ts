import type { Finding } from './check_frame.js'
import type { SessionContext } from './context.js'
import type { Answer } from './frames/answer.js'
import type { Actor, Decided } from './frames/frame.js'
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

export interface Question {
  needs: Parameters<Actor['decide']>
}

/** What `kit.ts` offers inside the script host, where a study's own definitions live. */
export interface OwnApi {
  list(): { frames: Record<string, FrameType>; samplers: string[] }
  check(frame: PlannedFrame, assets: string[]): Finding[]
  /** Gives the answer, or else the next decision that it needs beyond those `made`. */
  answer(frame: PlannedFrame, context: SessionContext, made?: (Decided | null)[]): Answer | Question
  choose(definition: JsonObject, context: SessionContext, seed: number): Choice
}

/** Reaches a study's own frames and randomizers. They are untrusted, so only JSON crosses over. */
export function ownCode(scripts: ScriptHost): OwnApi {
  const remote =
    (name: keyof OwnApi) =>
    (...args: unknown[]): never => {
      try {
        const [frame, context, seed] = args as [PlannedFrame?, SessionContext?, unknown?]
        const random =
          name === 'answer'
            ? new Random(context!.seed, `${frame!.id}/own`)
            : new Random(Number(seed ?? 0), name)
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

/** A simulated answer to one of the study's own frames, which starts again after each decision. */
export function ownAnswer(
  own: OwnApi,
  frame: PlannedFrame,
  context: SessionContext,
  decide?: Actor['decide']
): Answer {
  for (const made: (Decided | null)[] = []; ;) {
    const result = own.answer(frame, context, decide && made)
    if (!('needs' in result)) return result
    if (!decide || made.length > 10_000)
      throw new StudyError(`The frame "${frame.id}" asks for decisions without end.`)
    made.push(decide(...result.needs) ?? null)
  }
}
