import Asset, { type Attached } from '#models/asset'
import type { Asset as Described } from '#protocol/assets/sources'

export const ASSETS_PATH = '/play/v1/assets'

const inOrder = new Intl.Collator('en', { numeric: true }).compare

export function filesInOrder(asset: Asset): string[] {
  return Object.keys(asset.files).sort(inOrder)
}

/** Assets as a hook gets them. A later list wins over an earlier one, and one that was erased is left out. */
export async function describe(
  origin: string,
  ...lists: Attached[]
): Promise<Record<string, Described>> {
  const attached = Object.entries(Object.assign({}, ...lists) as Attached)
  if (!attached.length) return {}
  const rows = await Asset.query().whereIn(
    'uuid',
    attached.map(([, uuid]) => uuid)
  )
  return Object.fromEntries(
    attached.flatMap(([key, uuid]) =>
      rows.filter((row) => row.uuid === uuid).map((row) => [key, described(origin, row)])
    )
  )
}

function described(origin: string, asset: Asset): Described {
  const { uuid: id, personal, extension, source } = asset
  const base = `${origin}${ASSETS_PATH}/${id}`
  if (!asset.isFolder) return { id, personal, url: source.url ?? `${base}/file.${extension}` }
  const files = filesInOrder(asset).map((name) => [
    name,
    `${base}/${name.split('/').map(encodeURIComponent).join('/')}`,
  ])
  return { id, personal, url: base, files: Object.fromEntries(files) }
}

/** Gives a participant's own assets an address that works before their consent is accepted. No script sees it. */
export async function forOwner<T>(sessionId: number, frames: T): Promise<T> {
  let text = JSON.stringify(frames)
  if (!text.includes(ASSETS_PATH)) return frames
  for (const { uuid, source } of await Asset.query().where({ sessionId }))
    text = text.replaceAll(`${ASSETS_PATH}/${uuid}`, `${ASSETS_PATH}/${uuid}.${source.ownKey}`)
  return JSON.parse(text) as T
}
