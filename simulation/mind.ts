import type { Answer } from '#protocol/frames/answer'
import type { Actor } from '#protocol/frames/frame'
import type { JsonObject } from '#protocol/json'
import type { PlannedFrame } from '#protocol/resolver/resolve'
import type { ScriptHost } from '#protocol/scripts'
import { type AskModel, Decider } from '#protocol/simulation/decider'
import type { Place } from '#simulation/line'
import type { Lull } from '#simulation/lull'

/** What sets one participant of a crowd apart. */
export interface Role {
  /** The kit and the study's simulate.ts, if it has one. */
  script?: string[]
  traits?: JsonObject
  /** The language models that had a part in drawing the traits. */
  models: string[]
  ask?: AskModel
  /** Sessions start, and get their conditions, in the order of their numbers. */
  admission: Place
  dealing: Place
  lull?: Lull
}

/** How one simulated participant answers: by the study's script where it has a say, and else as usual. */
export class Mind {
  #decider?: Decider

  constructor(
    scripts: ScriptHost,
    seed: number,
    private role?: Role
  ) {
    if (!role?.script) return
    this.#decider = new Decider(scripts, role.script, seed, role.ask)
    this.#decider.state = role.traits ?? {}
  }

  get state(): JsonObject | undefined {
    return this.#decider?.state
  }

  get used(): string[] {
    return [...(this.#decider?.used ?? [])]
  }

  get models(): string[] {
    return [...new Set([...(this.role?.models ?? []), ...(this.#decider?.models ?? [])])]
  }

  /** A model's reply can be carried on in the state, so every decision after one is labelled as the model's. */
  async answer<Result = Answer>(
    frame: PlannedFrame,
    attempt: (decide?: Actor['decide']) => Result
  ): Promise<{ answer: Result; label: JsonObject }> {
    if (!this.#decider?.covers(frame)) return { answer: attempt(), label: {} }
    const answer = await this.#decider.answer(frame, attempt)
    const { models } = this
    return {
      answer,
      label: models.length ? { answeredBy: `language model: ${models.join(', ')}` } : {},
    }
  }
}
