import { readFile } from 'node:fs/promises'
import { SIMULATION_FILES, bundle, withoutServer } from '#app/study_files/own_code'
import type { Limits } from '#protocol/limits'
import { type Problem, StudyError } from '#protocol/problems'
import { Decider } from '#protocol/simulation/decider'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { packagePath } from '#start/paths'

export interface SimulationScript {
  /** The kit and the bundled script. Absent if the study has none, or it has a fault. */
  script?: string[]
  /** They stop a simulation, and not the study. */
  faults: Problem[]
}

/** Bundles simulate.ts, and loads it once in a sandbox. `code` is the study's own frames. */
export async function readSimulation(
  sources: Record<string, string>,
  code: string[],
  limits: Limits
): Promise<SimulationScript> {
  const file = SIMULATION_FILES.find((name) => Object.hasOwn(sources, name))
  if (!file) return { faults: [] }
  const entry = `import * as script from './${file}'; studyhallSimulation.host.register({ ...script })`
  const { bundle: made, problems } = await bundle(
    withoutServer(sources),
    entry,
    '{ ...globalThis.studyhall, ...studyhallSimulation }'
  )
  if (!made) return { faults: problems }

  // A script written for Node may look for its key here. It finds none.
  const script = [
    await readFile(packagePath('build/simulation_kit.js'), 'utf8'),
    `var process = { env: {} }; ${made.script}`,
  ]
  using scripts = await QuickJsScripts.create(limits, code)
  try {
    const { draws, simulators } = new Decider(scripts, script, 0).outline
    if (draws || simulators.length) return { script, faults: [] }
    throw new StudyError(
      'It has to export a simulation by default, with "participants" or "simulators".'
    )
  } catch (error) {
    return {
      faults: [
        { severity: 'error', message: (error as Error).message, file, line: null, path: null },
      ],
    }
  }
}
