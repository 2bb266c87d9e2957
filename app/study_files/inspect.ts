import { readFile } from 'node:fs/promises'
import { checkExperiment, isExperimentSource } from '#app/study_files/experiment'
import { type OwnBundle, bundleOwnCode, isOwnSource } from '#app/study_files/own_code'
import { type CheckedProtocol, checkProtocol, hostsIn } from '#protocol/check'
import { FRAMES } from '#protocol/frames/index'
import { experimentFile } from '#protocol/jspsych'
import type { Limits } from '#protocol/limits'
import { type OwnApi, ownCode } from '#protocol/own'
import type { Problem } from '#protocol/problems'
import { RANDOMIZERS } from '#protocol/resolver/randomizers'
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

  const checked = checkProtocol(text, { ...options, assets: new Set(assets), scripts, own })
  if (!bundle || !checked.protocol) return checked
  const hosts = [...new Set([...checked.hosts, ...hostsIn(bundle.script + bundle.style)])].sort()
  return { ...checked, protocol: { ...checked.protocol, own: true }, hosts, bundle }
}

function checkNames(own: OwnApi): void {
  const { frames, samplers } = own.list()
  const kinds = Object.keys(frames)
  const builtIn = [...kinds, ...samplers].find((name) => FRAMES.has(name) || RANDOMIZERS.has(name))
  if (builtIn) throw new Error(`"${builtIn}" is built in, and cannot be defined again`)
  const odd = kinds.find((kind) => !/^exp(-\w+)+$/.test(kind))
  if (odd) throw new Error(`the kind "${odd}" has to be a name such as "exp-rating"`)
}
