// Runs on a worker thread. Nothing here may import the application's settings or models.
import { type Choice, planChoosing } from '#protocol/choices'
import type { SessionContext } from '#protocol/context'
import { type Program, protocolFor } from '#protocol/generator'
import type { Path } from '#protocol/json'
import type { Limits } from '#protocol/limits'
import { ownCode } from '#protocol/own'
import { StudyError } from '#protocol/problems'
import type { Plan } from '#protocol/resolver/resolve'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'

export interface Planning {
  program: Program
  code: string[]
  context: SessionContext
  conditions: Record<string, number>
  limits: Limits
}

/** `paths` says where each frame is written. */
export type Planned = Plan & { choices: Choice[]; paths: Path[] }

/** One imagined participant's frames, or why there are none. */
export async function planScene(planning: Planning): Promise<Planned | string> {
  const { program, code, context, conditions, limits } = planning
  using scripts = await QuickJsScripts.create(limits, code)
  try {
    const own = program.own ? ownCode(scripts) : undefined
    const protocol = protocolFor(program, context, scripts)
    const { origins, ...plan } = planChoosing(protocol, context, limits, own, conditions)
    return { ...plan, paths: origins.map(([path]) => path) }
  } catch (error) {
    if (error instanceof StudyError) return error.message
    throw error
  }
}
