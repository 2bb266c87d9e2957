// The sandbox's side of a study's tasks and assets. Plain JSON crosses, so no answer is taken for anything else.
import { type AssetSources, closeMakers, make } from '../assets/sources.js'
import type { JsonObject } from '../json.js'
import { Markup } from '../server/markup.js'
import { STEPS, type Steps } from './host.js'
import { ChainTask, type TaskSource } from './task.js'

export interface Tasks {
  /** Each is shown by a frame `exp-chain-trials` with its name as `task`. */
  tasks?: Record<string, ChainTask>
  /** They are published as `assets/<key>.<extension>`, and every task has them. */
  assets?: AssetSources
}

export interface WrittenTasks {
  tasks: { name: string; settings: JsonObject; hooks: string[]; place: string }[]
  assets: AssetSources
}

export type ChainRequest =
  { task: string; step: keyof Steps; input: unknown[] } | { maker: number; args: unknown }

function asJson(value: unknown): string {
  return JSON.stringify(value ?? null, (_, item) => {
    if (typeof item === 'number' && !Number.isFinite(item))
      throw new TypeError(`${item} cannot be stored or shown`)
    return item instanceof Markup ? item.html : item
  })
}

export function declareTasks({ tasks = {}, assets = {} }: Tasks): {
  outline: string
  call(json: string): string
} {
  closeMakers()
  const written = Object.entries(tasks).map(([name, task]) => {
    if (!(task instanceof ChainTask))
      throw new Error(
        `the task "${name}" has to be made by chains, gibbs, mcmc, imitation or staticTrials`
      )
    // Infinity is how people write "no limit".
    const given = Object.entries(task.source).filter(
      ([, value]) => value !== undefined && value !== null && value !== Infinity
    )
    const stays = ([key, value]: [string, unknown]): boolean =>
      typeof value === 'function' || key === 'startNodes' || key === 'assets'
    return {
      ...{ name, place: task.place },
      settings: Object.fromEntries(given.filter((entry) => !stays(entry))),
      hooks: given.filter(stays).map(([key]) => key),
    }
  })
  return {
    outline: asJson({ tasks: written, assets } satisfies WrittenTasks),
    call(json) {
      const request = JSON.parse(json) as ChainRequest
      if ('maker' in request) return asJson(make(request.maker, request.args))
      const run = STEPS[request.step] as (task: TaskSource, ...input: unknown[]) => unknown
      return asJson(run(tasks[request.task].source, ...request.input))
    },
  }
}
