import { filesInOrder } from '#app/assets/addresses'
import { bytesOf, contentOf } from '#app/assets/content'
import { register } from '#app/assets/register'
import { standingOf } from '#app/assets/standing'
import { type ChainReading, pagesOf } from '#app/chains/reading'
import { chainsOf } from '#app/chains/script'
import { commonAssets } from '#app/chains/task'
import type { ZipEntry } from '#app/storage/zip_stream'
import Asset, { type Attached } from '#models/asset'
import Revision from '#models/revision'
import { ASSET_INDEX } from '#protocol/assets/sources'
import type { JsonObject } from '#protocol/json'

export const ASSET_CHOICES = ['experiment', 'all', 'none'] as const

export interface AssetChoice {
  /** `experiment` is what was made during sessions. */
  which: (typeof ASSET_CHOICES)[number]
  /** Without it, the export is anonymous. */
  personal: boolean
}

interface Holder {
  attached: Attached
  /** The start of its assets' names. */
  stem: string
  about: JsonObject
}

async function* holdersIn(reading: ChainReading): AsyncGenerator<Holder> {
  const { study, mode } = reading.selection
  const revision = await Revision.find(
    (mode === 'live' ? study.liveRevisionId : study.previewRevisionId) ?? 0
  )
  if (revision) {
    const { assets, tasks } = await chainsOf(revision)
    yield { attached: (await register(revision, [assets]))[0], stem: 'common/', about: {} }
    for (const task of tasks.keys())
      yield { attached: (await commonAssets(revision, task))[1], stem: `${task}/`, about: { task } }
  }
  for (const row of reading.tasks) {
    const task = row.name
    const folderOf = (id: number): string => `${task}/participants/${reading.sessions.get(id)}/`
    for await (const visits of pagesOf(() => reading.visits(row)))
      for (const { assets, sessionId } of visits)
        yield {
          attached: assets,
          stem: folderOf(sessionId),
          about: { task, response_uuid: reading.sessions.get(sessionId) },
        }

    // Trials come first, so that a recording is named after whoever made it.
    for await (const { trial, node } of reading.trialsAtNodes(row)) {
      const { chainId: chain, nodeId, number, sessionId, assets } = trial
      yield {
        attached: reading.withholds(node) ? responsesIn(assets) : assets,
        stem: `${folderOf(sessionId)}chain_${chain}__degree_${node.degree}__node_${nodeId}__trial_${number}__`,
        about: {
          task,
          chain,
          degree: node.degree,
          node: nodeId,
          trial: number,
          response_uuid: reading.sessions.get(sessionId),
          failed: Boolean(trial.failed),
        },
      }
    }
    for await (const { node } of reading.nodes(row)) {
      if (reading.withholds(node)) continue
      const { chainId: chain, degree, id, assets, failed } = node
      yield {
        attached: assets,
        stem: `${task}/nodes/chain_${chain}__degree_${degree}__node_${id}__`,
        about: { task, chain, degree, node: id, failed: Boolean(failed) },
      }
    }
  }
}

function responsesIn(attached: Attached): Attached {
  return Object.fromEntries(
    Object.entries(attached).filter(([key]) => /^response(_\d+)?$/.test(key))
  )
}

/** Each asset once, under a readable name, and then an index with a row for each place that it is attached to. */
export async function* assetEntries(
  reading: ChainReading,
  { which, personal }: AssetChoice
): AsyncGenerator<ZipEntry> {
  const isWanted = async (asset: Asset): Promise<boolean> =>
    (which === 'all' || (which === 'experiment' && ['made', 'recording'].includes(asset.kind))) &&
    (personal || !asset.personal) &&
    (!asset.sessionId ||
      (reading.sessions.has(asset.sessionId) && (await standingOf(asset)) === 'yes'))

  const index: JsonObject[] = []
  const written = new Map<string, JsonObject | null>()
  for await (const { attached, stem, about } of holdersIn(reading)) {
    for (const [key, uuid] of Object.entries(attached)) {
      if (!written.has(uuid)) {
        const asset = await Asset.findBy({ uuid })
        written.set(
          uuid,
          asset && (await isWanted(asset)) ? yield* entriesOf(asset, stem + key) : null
        )
      }
      const row = written.get(uuid)
      if (row) index.push({ key, ...about, ...row })
    }
  }
  yield {
    name: ASSET_INDEX,
    content: `[${index.map((row) => `\n${JSON.stringify(row)}`).join()}\n]\n`,
  }
}

async function* entriesOf(asset: Asset, name: string): AsyncGenerator<ZipEntry, JsonObject | null> {
  const { kind, personal, extension, isFolder, source } = asset
  if (source.url) return { kind, personal, external: source.url }
  const path = isFolder || !extension ? name : `${name}.${extension}`
  for (const file of isFolder ? filesInOrder(asset) : ['']) {
    const content = await contentOf(asset, file)
    if (!content) return null
    yield { name: file ? `${path}/${file}` : path, content: bytesOf(content) }
  }
  return { kind, personal, path }
}
