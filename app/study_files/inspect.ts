import { publishedNames } from '#app/study_files/chain_tasks'
import { readFile } from 'node:fs/promises'
import { checkExperiment, isExperimentSource } from '#app/study_files/experiment'
import { type OwnBundle, bundleOwnCode, isOwnSource } from '#app/study_files/own_code'
import { type ServerFindings, readServerScript } from '#app/study_files/server_script'
import { type SimulationScript, readSimulation } from '#app/study_files/simulation_script'
import { type CheckedProtocol, checkProtocol, hostsIn } from '#protocol/check'
import { FRAMES } from '#protocol/frames/index'
import { JsonSource } from '#protocol/json_source'
import { experimentFile } from '#protocol/jspsych'
import type { Limits } from '#protocol/limits'
import { type OwnApi, ownCode } from '#protocol/own'
import { type Problem, hasErrors } from '#protocol/problems'
import { RANDOMIZERS } from '#protocol/resolver/randomizers'
import { asProtocol } from '#protocol/resolver/resolve'
import { TRIALS_FILE, readTrialList } from '#protocol/trials/read_list'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { packagePath } from '#start/paths'

export interface Inspection {
  file: string
  text: string
  assets: string[]
  /** The text of each file that `sourcesOf` picks. */
  sources: Record<string, string>
  ageDays: number
  limits: Limits
}

export interface Inspected extends CheckedProtocol {
  bundle?: OwnBundle
  simulation?: SimulationScript
  server?: ServerFindings['server']
  /** The paths that its frames were seen to ask for. */
  usedAssets?: string[]
}

class AskedFor extends Set<string> {
  readonly asked = new Set<string>()

  override has(path: string): boolean {
    this.asked.add(path)
    return super.has(path)
  }
}

/** Tells which of a study's files are code that goes with this protocol. */
export function sourcesOf(protocol: string): (path: string) => boolean {
  return experimentFile(protocol) ? isExperimentSource : isOwnSource
}

export function readKit(): Promise<string> {
  return readFile(packagePath('build/kit.js'), 'utf8')
}

/** What a sandbox has to load before it can run the study. */
export async function codeOf(bundle?: OwnBundle): Promise<string[]> {
  return bundle ? [await readKit(), bundle.script] : []
}

/** Bundles a study's own code, and checks its protocol with that code in a sandbox. */
export async function inspect({
  text,
  assets,
  sources,
  ...options
}: Inspection): Promise<Inspected> {
  if (experimentFile(text)) return checkExperiment(options.file, text, assets, sources)
  const broken = (problems: Problem[]): Inspected => ({
    protocol: null,
    malformed: false,
    problems,
    hosts: [],
  })
  const { bundle, problems } = await bundleOwnCode(sources)
  if (problems.length) return broken(problems)
  const { server, problems: ofServer } = await readServerScript(sources, options.limits, assets)
  if (hasErrors(ofServer)) return broken(ofServer)

  using sandbox = new DisposableStack()
  let scripts: QuickJsScripts
  let own: OwnApi | undefined
  try {
    scripts = sandbox.use(await QuickJsScripts.create(options.limits, await codeOf(bundle)))
    if (bundle) checkNames((own = ownCode(scripts)))
  } catch (error) {
    const message = `The study's own code could not be loaded: ${(error as Error).message}.`
    return broken([{ severity: 'error', message, file: 'frames/', line: null, path: null }])
  }

  const present = new AskedFor([...assets, ...(server ? publishedNames(server.chains) : [])])
  const { limits } = options
  const trials =
    TRIALS_FILE in sources
      ? readTrialList(sources, { assets: present, limits, frames: frameNames(text, limits) })
      : undefined
  if (trials && !trials.list) return broken(trials.problems)

  const found = checkProtocol(text, {
    ...options,
    assets: present,
    scripts,
    own,
    liveParts: server?.parts,
    tasks: [...(server?.chains.tasks.keys() ?? [])],
    trials: trials?.list ?? undefined,
  })
  const simulation = await readSimulation(sources, await codeOf(bundle), limits)
  const warnings = simulation.faults.map((fault): Problem => ({ ...fault, severity: 'warning' }))
  const checked = {
    ...found,
    simulation,
    server,
    usedAssets: [...present.asked],
    problems: [...found.problems, ...(trials?.problems ?? []), ...ofServer, ...warnings],
  }
  const code = [bundle?.script, bundle?.style, server?.code.script].join('\n')
  const hosts = [...new Set([...checked.hosts, ...hostsIn(code)])].sort()
  if (!bundle || !checked.protocol) return { ...checked, hosts }
  return { ...checked, protocol: { ...checked.protocol, own: true }, hosts, bundle }
}

/** None for a generator, or for a text whose faults the check goes on to name. */
function frameNames(text: string, limits: Limits): string[] {
  try {
    return Object.keys(asProtocol(new JsonSource(text, limits).value).frames)
  } catch {
    return []
  }
}

function checkNames(own: OwnApi): void {
  const { frames, samplers } = own.list()
  const kinds = Object.keys(frames)
  const builtIn = [...kinds, ...samplers].find((name) => FRAMES.has(name) || RANDOMIZERS.has(name))
  if (builtIn) throw new Error(`"${builtIn}" is built in, and cannot be defined again`)
  const odd = kinds.find((kind) => !/^exp(-\w+)+$/.test(kind))
  if (odd) throw new Error(`the kind "${odd}" has to be a name such as "exp-rating"`)
}
