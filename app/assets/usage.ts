import { posix } from 'node:path'
import { readBlob } from '#app/storage/blobs'
import { checkRevision, protocolFile, protocolText } from '#app/studies/protocol'
import { sourcesOf } from '#app/study_files/inspect'
import type Revision from '#models/revision'

const MISSING = /"([^"]+)" is not among the study's assets/

export interface ShippedAsset {
  path: string
  size: number
  /** A check has met it, or some file of the study names it or its folder. */
  used: boolean
}

/** The files in a revision's assets folder, and those that it asks for in vain. */
export async function usageOf(
  revision: Revision
): Promise<{ shipped: ShippedAsset[]; missing: string[] }> {
  const { files } = revision
  const { problems, usedAssets = [] } = await checkRevision(revision)
  const names = new Set(usedAssets)
  const isSource = sourcesOf(await protocolText(revision))
  for (const [path, { sha256 }] of Object.entries(files)) {
    if (!isSource(path) && path !== protocolFile(files)) continue
    const text = String(await readBlob(sha256))
    for (const token of text.split(/["'`<>()\\\n]/)) {
      names.add(token.trim().replace(/^(\.\.?\/)+|\/$/g, ''))
      // Lookit's frames name their base folder, and then each file apart.
      if (/^\s*\.?\/?assets\/?\s*$/.test(token) && !/\blistAssets\b/.test(text))
        names.delete('assets')
    }
  }
  const isUsed = (path: string): boolean =>
    names.has(posix.basename(path)) ||
    path.split('/').some((_, index, steps) => names.has(steps.slice(0, index + 1).join('/')))
  return {
    shipped: Object.entries(files)
      .filter(([path]) => path.startsWith('assets/'))
      .map(([path, { size }]) => ({ path, size, used: isUsed(path) })),
    missing: [...new Set(problems.flatMap(({ message }) => MISSING.exec(message)?.[1] ?? []))],
  }
}
