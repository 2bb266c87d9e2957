import { bundledPlayer } from '#app/builds/bundled_player'
import { publicFiles } from '#app/builds/public_files'
import { studyFolder } from '#app/site/addresses'
import { type Manifest, blobKey } from '#app/storage/blobs'
import { studyStore } from '#app/storage/store'
import { checkRevision } from '#app/studies/protocol'
import type Build from '#models/build'
import Publication from '#models/publication'
import Session from '#models/session'
import type Study from '#models/study'
import { describeProblem } from '#protocol/problems'

export type Say = (line: string) => Promise<void>

const COPIES_AT_ONCE = 16

export function folderOf(study: Study, { kind, revision }: Build): string {
  return `${studyFolder(study.uuid, kind)}/${revision.hash}`
}

/** Writes the revision's folder, and lists its files. Null if it is published already. */
export async function publish(study: Study, build: Build, say: Say): Promise<Manifest | null> {
  const { revision } = build
  await say(`Checking revision ${revision.hash.slice(0, 7)}`)
  const { problems } = await checkRevision(revision)
  for (const problem of problems) await say(`  ${problem.severity}: ${describeProblem(problem)}`)
  const error = problems.find(({ severity }) => severity === 'error')
  if (error) throw new Error(describeProblem(error))

  await prune(study, build, say)
  const folder = folderOf(study, build)
  if (await Publication.findBy({ folder })) {
    await say('This revision is published already')
    return null
  }

  await say('Adding the bundled player')
  const files = { ...(await publicFiles(revision)), ...(await bundledPlayer()) }
  const entries = Object.entries(files)
  await say(`Publishing ${entries.length} files to ${folder}`)
  await studyStore.deleteAll(folder)
  for (let start = 0; start < entries.length; start += COPIES_AT_ONCE) {
    const copies = entries
      .slice(start, start + COPIES_AT_ONCE)
      .map(([path, { sha256 }]) => studyStore.copy(blobKey(sha256), `${folder}/${path}`))
    // All have to settle, or one could land after a failed build has cleaned up.
    await Promise.allSettled(copies)
    await Promise.all(copies)
  }
  return files
}

/** Removes folders that no session uses. It runs under the build's lock, so none is being written. */
async function prune(study: Study, build: Build, say: Say): Promise<void> {
  const live = build.kind === 'deploy'
  const current = live ? study.liveRevisionId : study.previewRevisionId
  const inUse = Session.query()
    .select('revision_id')
    .where('study_id', study.id)
    .where('mode', live ? '=' : '<>', 'live')
  const unused = await Publication.query()
    .select('id', 'folder')
    .where({ study_id: study.id, kind: build.kind })
    .whereNotIn('revision_id', [build.revisionId, current ?? 0])
    .whereNotIn('revision_id', inUse)

  for (const publication of unused) {
    await say(`Removing ${publication.folder}, which no session uses`)
    await publication.delete()
    await studyStore.deleteAll(publication.folder)
  }
}
