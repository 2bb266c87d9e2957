import { createHash } from 'node:crypto'
import { filesAt, readSources } from '#protocol/assets/read'
import {
  ASSET_INDEX,
  type Asset,
  type AssetSources,
  INHERITED_FOLDER,
} from '#protocol/assets/sources'
import type { Steps } from '#protocol/chains/host'
import { type Settings, readSettings } from '#protocol/chains/settings'
import { HOOKS } from '#protocol/chains/task'
import { FRAMES } from '#protocol/frames/index'
import { Misdeclared } from '#protocol/live/outline'
import { checkFrame } from '#protocol/check_frame'
import type { JsonObject } from '#protocol/json'
import { type Problem, StudyError } from '#protocol/problems'
import type { PlannedFrame } from '#protocol/resolver/resolve'
import { didYouMean } from '#protocol/suggest'
import { ChainScript } from '#sandbox/chain_script'
import type { ServerCode, ServerScript } from '#sandbox/server_script'

export interface DeclaredTasks {
  tasks: Map<string, Settings>
  assets: AssetSources
  /** Changes with any of the script's code. */
  hash: string
  /** About the frames of each task's first trial. */
  warnings: Problem[]
}

/** What a script is told of the study's files as it loads. Most scripts ask for none of it. */
export function shippingFor(
  script: string,
  paths: string[],
  sources: Record<string, string>
): string {
  if (!/\b(listAssets|inheritedAssets)\b/.test(script)) return ''
  const shipped = paths.filter((path) => path.startsWith('assets/')).sort()
  const index = JSON.stringify(sources[INHERITED_FOLDER + ASSET_INDEX] ?? '[]')
  return `;studyhallServer.ship(${JSON.stringify(shipped)}, ${index})`
}

/** Reads the tasks' settings, and tries each as far as its first trial. */
export function readTasks(server: ServerScript, code: ServerCode, paths: string[]): DeclaredTasks {
  const script = new ChainScript(server)
  const files = Object.fromEntries(paths.map((path) => [path, path]))
  const at = <T>(place: string, read: () => T): T => {
    try {
      return read()
    } catch (error) {
      throw error instanceof StudyError ? new Misdeclared(error.message, place) : error
    }
  }
  const assets = at('', () => readSources(script.written.assets))
  const common = at('', () => standIns(script, files, assets))
  // A trial that depends on a session, or on a job, can be tried only in a simulation.
  const alone = !/\b(store|conditions|afterNode)\b/.test(code.script)
  const warnings: Problem[] = []
  const tasks = script.written.tasks.map(({ name, settings: written, hooks, place }) =>
    at(place, (): [string, Settings] => {
      const settings = readSettings(name, written, hooks, HOOKS)
      for (const frame of alone ? firstTrialOf(script, name, settings, files, common) : []) {
        const definition = FRAMES.get(String(frame.kind))
        if (!definition && !paths.some((path) => path.startsWith('frames/')))
          throw new StudyError(
            `This player has no frame of the kind "${frame.kind}".${didYouMean(String(frame.kind), FRAMES.keys())}`
          )
        for (const { message } of definition
          ? checkFrame(definition, frame as PlannedFrame, new Set(paths))
          : [])
          warnings.push({ severity: 'warning', message, ...server.placeOf(place), path: null })
      }
      return [name, settings]
    })
  )
  const hash = createHash('sha256').update(code.kit).update(code.script).digest('hex')
  return { tasks: new Map(tasks), assets, hash, warnings }
}

function firstTrialOf(
  script: ChainScript,
  task: string,
  { chainType }: Settings,
  files: Record<string, string>,
  common: Record<string, Asset>
): JsonObject[] {
  const call = <Name extends keyof Steps>(
    step: Name,
    ...input: unknown[]
  ): ReturnType<Steps[Name]> => JSON.parse(script.call({ task, step, input }, step))
  const who = { number: 1, group: '', store: {}, conditions: {}, trials: 1 }
  const starts = call('start', chainType === 'within' ? who : null)
  const named = new Set(
    starts.flatMap(({ assets }) =>
      Object.values(readSources(assets)).flatMap((one) => ('file' in one ? one.file : []))
    )
  )
  for (const path of named) filesAt(files, path)

  const offered = Map.groupBy(starts, ({ participantGroup }) => participantGroup)
  const { group, assets: own } = call(
    'admit',
    who,
    [...offered].map(([name, all]) => [name, [...new Set(all.map(({ block }) => block))]])
  )
  const [{ chain: definition, block, ...start }] = offered.get(group)!
  const assets = {
    ...common,
    ...standIns(script, files, { ...call('assets'), ...own, ...start.assets }),
  }
  const node = {
    degree: 0,
    definition: start.definition,
    chain: { number: 1, block, participantGroup: group, definition },
    assets,
  }
  const participant = { ...who, group }
  const made = call('makeTrial', node, participant)
  const trial = {
    ...node,
    definition: made.definition,
    participant,
    assets: { ...assets, ...standIns(script, files, made.assets) },
  }
  return call('show', trial)
}

/** Assets of the right shape, with addresses that lead nowhere. */
function standIns(
  script: ChainScript,
  files: Record<string, string>,
  given: unknown
): Record<string, Asset> {
  const entries = Object.entries(readSources(given)).map(([key, source]) => {
    const content =
      'file' in source
        ? filesAt(files, source.file)
        : 'maker' in source
          ? JSON.parse(script.call(source, ''))
          : 'content' in source
            ? source.content
            : {}
    const names = Object.keys(content).filter(Boolean)
    const asset = { id: '00000000-0000-4000-8000-000000000000', url: 'data:,', personal: false }
    return [
      key,
      names.length
        ? { ...asset, files: Object.fromEntries(names.map((name) => [name, asset.url])) }
        : asset,
    ]
  })
  return Object.fromEntries(entries)
}

/** Where the study's own assets are published, for frames to name. A folder's files are not known yet. */
export function publishedNames({ assets }: DeclaredTasks): string[] {
  return Object.entries(assets).flatMap(([key, source]) =>
    'extension' in source
      ? `assets/${key}.${source.extension}`
      : 'file' in source
        ? `assets/${key}.${source.file.split('.').at(-1)!.toLowerCase()}`
        : []
  )
}
