import { Readable } from 'node:stream'
import { watchableRecordings } from '#app/consent/visibility'
import { chunksOf } from '#app/sessions/recordings'
import { sha256 } from '#app/site/secrets'
import type { Part } from '#app/storage/send_ranges'
import { videoStore } from '#app/storage/store'
import Recording from '#models/recording'
import Session, { type Mode } from '#models/session'
import type Study from '#models/study'
import type User from '#models/user'

export const ARCHIVE_KINDS = ['consent', 'all'] as const
export type ArchiveKind = (typeof ARCHIVE_KINDS)[number]

const ROWS_AT_ONCE = 200
const LONGEST_NAME = 230
const READ_AHEAD = 8
const SMALL_PART_BYTES = 512 * 1024

/** A file of an archive. It is kept small, as a study may have tens of thousands. */
export interface Clip {
  id: number
  name: string
}

/** What the user may watch now, in a fixed order. */
export async function listClips(
  user: User,
  study: Study,
  mode: Mode,
  kind: ArchiveKind
): Promise<Clip[]> {
  const watchable = await watchableRecordings(user, study, mode)
  const clips: Clip[] = []
  for (let after = 0; ;) {
    const query = watchable().where('id', '>', after).orderBy('id').limit(ROWS_AT_ONCE)
    const page = await (kind === 'consent' ? query.where('consent', true) : query)
    for (const recording of page) {
      const stored = recording.finished ? undefined : await storedParts(recording)
      const bytes = stored?.reduce((sum, { size }) => sum + size, 0)
      if (bytes !== 0) clips.push({ id: recording.id, name: fileNameOf(recording, bytes) })
    }
    if (page.length < ROWS_AT_ONCE) return clips
    after = page.at(-1)!.id
  }
}

export async function partsOfClip({ id }: Clip): Promise<{ parts: Part[]; date: string }> {
  const recording = await Recording.findOrFail(id)
  return { parts: await storedParts(recording), date: recording.createdAt }
}

export function archiveName(study: Study, clips: Clip[], kind: ArchiveKind): string {
  const names = clips.map(({ name }) => name).sort()
  return `${study.uuid}_${sha256(names.join('\n'))}_${kind}.zip`
}

/** The chunks as they were recorded: making a seekable copy takes too much memory and disk for a large clip. */
async function storedParts(recording: Recording): Promise<Part[]> {
  return chunksOf(await Session.findOrFail(recording.sessionId), recording)
}

/**
 * A player chooses part of the name, so it is made safe to unpack. An unfinished recording's name
 * changes as it grows, and with it the archive's.
 */
export function fileNameOf({ fileName }: Recording, unfinishedBytes?: number): string {
  const safe = fileName.replace(/[^\w.-]/g, '-')
  const name = safe.length > LONGEST_NAME ? `${safe.slice(0, 120)}-${safe.slice(-100)}` : safe
  return unfinishedBytes ? name.replace(/\.\w+$/, `_unfinished-${unfinishedBytes}$&`) : name
}

/** A clip is many small files, and waiting for each in turn would take most of the time. */
export async function* readChunks(parts: Part[]): AsyncGenerator<Uint8Array> {
  const ahead = Readable.from(parts).map(
    (part: Part) => (part.size > SMALL_PART_BYTES ? part : videoStore.getBytes(part.key)),
    { concurrency: READ_AHEAD }
  )
  for await (const item of ahead as AsyncIterable<Part | Uint8Array>) {
    if (item instanceof Uint8Array) yield item
    else yield* await videoStore.getRange(item.key, 0, item.size - 1)
  }
}
