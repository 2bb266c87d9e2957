import { readFile } from 'node:fs/promises'
import { type DeclaredTasks, readTasks, shippingFor } from '#app/study_files/chain_tasks'
import { SERVER_FILES, bundle } from '#app/study_files/own_code'
import type { Limits } from '#protocol/limits'
import { Misdeclared, leavesOf, readOutline } from '#protocol/live/outline'
import type { Problem } from '#protocol/problems'
import { ScriptFault, type ServerCode, ServerScript } from '#sandbox/server_script'
import { packagePath } from '#start/paths'

export interface ServerFindings {
  /** Absent if the study has no server.ts, or it has an error. */
  server?: {
    code: ServerCode
    /** The runs of live pages that it declares. */
    parts: string[]
    /** The size of its largest group. */
    groupSize: number
    chains: DeclaredTasks
  }
  problems: Problem[]
}

/** Bundles server.ts with what it imports, and loads it once in a sandbox to check what it declares. */
export async function readServerScript(
  sources: Record<string, string>,
  limits: Limits,
  paths: string[] = []
): Promise<ServerFindings> {
  const file = SERVER_FILES.find((name) => Object.hasOwn(sources, name))
  if (!file) return { problems: [] }
  if (!/\bexport\s+default\b|\bdefineServer\b|\bdefault\s*[,}]/.test(sources[file])) {
    const message = 'It is not used, because it does not export defineServer({…}) by default.'
    return { problems: [{ severity: 'warning', message, file, line: null, path: null }] }
  }
  const entry = `import * as script from './${file}'; studyhallServer.register({ ...script }.default)`
  const { bundle: made, problems } = await bundle(sources, entry, 'studyhallServer.authoring', {
    mapped: true,
  })
  if (!made) return { problems }

  const kit = await readFile(packagePath('build/server_kit.js'), 'utf8')
  const code = {
    file,
    kit: kit + shippingFor(made.script, paths, sources),
    script: made.script,
    sourceMap: made.sourceMap!,
  }
  using sandbox = new DisposableStack()
  let script: ServerScript | undefined
  try {
    script = sandbox.use(await ServerScript.load(code, limits))
    const { parts } = readOutline(script.exported)
    const sizes = [...parts.values()]
      .flatMap(leavesOf)
      .map((leaf) => (leaf.type === 'grouping' ? leaf.groupSize : 1))
    const chains = readTasks(script, code, paths)
    if (!parts.size && !chains.tasks.size && !Object.keys(chains.assets).length)
      throw new Misdeclared('The script declares no pages, tasks or assets.')
    return {
      server: { code, parts: [...parts.keys()], groupSize: Math.max(1, ...sizes), chains },
      problems: [...problems, ...chains.warnings],
    }
  } catch (error) {
    if (!(error instanceof ScriptFault || error instanceof Misdeclared)) throw error
    const place = error instanceof ScriptFault ? error.place : script!.placeOf(error.stack)
    return { problems: [{ severity: 'error', message: error.message, ...place, path: null }] }
  }
}
