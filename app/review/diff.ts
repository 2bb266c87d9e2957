import { describePlayer } from '#app/players/pin'
import { type ByFrame, type Change, type Texts, changeOf } from '#app/review/compare'
import { type Hunk, type Piece, byWord } from '#app/review/text_diff'
import { Recent } from '#app/site/recent'
import { type Blob, readBlob } from '#app/storage/blobs'
import { PROTOCOL_FILE } from '#app/studies/protocol'
import { changesBetween } from '#app/studies/revisions'
import { onThread } from '#app/threads/pool'
import Lab from '#models/lab'
import type Revision from '#models/revision'
import type { ReviewedDetails } from '#protocol/details'
import { isPicture, isText } from '#protocol/file_kinds'
import { settings } from '#start/settings'

export interface Diff extends ByFrame {
  base: string
  revision: string
  details: { field: string; pieces: Piece[] }[]
  /** `hunks` is null for a file that is no text, or that cannot be compared by line. */
  files: { path: string; change: Change; picture: boolean; hunks: Hunk[] | null }[]
}

const PATIENCE_MS = 30_000
/** How many times a protocol's limit is read for one comparison. */
const MOST_PROTOCOLS = 4

const diffs = new Recent<Diff>(20)

export function diffBetween(base: Revision, revision: Revision): Promise<Diff> {
  return diffs.get(`${base.hash}/${revision.hash}`, async () => {
    const changed = changesBetween(base, revision)
    const details: Diff['details'] = []
    for (const field of changed.fields) {
      const [before, after] = [await textOf(base, field), await textOf(revision, field)]
      // These name something, and the words that two names share mean nothing.
      const whole = ['player', 'lab', 'image'].includes(field)
      const pieces = whole ? [...byWord(before, ''), ...byWord('', after)] : byWord(before, after)
      details.push({ field, pieces })
    }
    const files = await compareFiles(base, revision, changed.files)
    return { base: base.hash, revision: revision.hash, details, ...files }
  })
}

async function compareFiles(
  base: Revision,
  revision: Revision,
  changed: string[]
): Promise<ByFrame & Pick<Diff, 'files'>> {
  // The protocol comes first and stimuli last, so that they cannot crowd it out.
  const rank = (path: string): number =>
    path === PROTOCOL_FILE ? 0 : path.startsWith('assets/') ? 2 : 1
  const paths = changed.toSorted((a, b) => rank(a) - rank(b) || (a < b ? -1 : 1))
  const read = async (blob?: Blob): Promise<string> =>
    blob ? String(await readBlob(blob.sha256)) : ''
  const pairs = new Map<string, Texts['pairs'][number]>()
  let room = MOST_PROTOCOLS * settings.limits.protocolBytes
  for (const path of paths.filter((one) => isText(one) && !isPicture(one))) {
    const [before, after] = [base.files[path], revision.files[path]]
    const size = (before?.size ?? 0) + (after?.size ?? 0)
    if (size > room) continue
    room -= size
    pairs.set(path, [await read(before), await read(after)])
  }

  const compared = [...pairs.keys()]
  const texts = { pairs: [...pairs.values()], protocol: compared.indexOf(PROTOCOL_FILE) }
  // What cannot be compared in time is still named, and can be downloaded.
  const nothing = { sequence: null, frames: [], hunks: [] }
  const { hunks, ...byFrame } = pairs.size
    ? await onThread('compare', texts, PATIENCE_MS).catch((error: Error) =>
        error.name === 'AbortError' ? nothing : Promise.reject(error)
      )
    : nothing
  const byPath = new Map(compared.map((path, index) => [path, hunks[index]]))
  const files = paths.map((path) => ({
    ...{ path, change: changeOf(base.files[path], revision.files[path]) },
    ...{ picture: isPicture(path), hunks: byPath.get(path) ?? null },
  }))
  return { ...byFrame, files }
}

async function textOf({ details, labId, image, player }: Revision, field: string): Promise<string> {
  if (field === 'player') return describePlayer(player)
  if (field === 'image') return image?.slice(0, 7) ?? ''
  if (field !== 'lab') return String(details[field as keyof ReviewedDetails] ?? '')
  const lab = await Lab.findOrFail(labId)
  return lab.name
}
