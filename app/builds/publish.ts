import { publishedAssets } from '#app/assets/published'
import { prepareTasks } from '#app/chains/open'
import type { BuildLog } from '#app/builds/build_log'
import { publicFiles } from '#app/builds/public_files'
import { playerFiles } from '#app/players/files'
import { studyFolder } from '#app/site/addresses'
import { type Manifest, blobKey } from '#app/storage/blobs'
import { headersOf } from '#app/storage/file_headers'
import { studyStore } from '#app/storage/store'
import { checkRevision } from '#app/studies/protocol'
import type Build from '#models/build'
import Cohort from '#models/cohort'
import Publication from '#models/publication'
import type Revision from '#models/revision'
import Session from '#models/session'
import type Study from '#models/study'
import { describeProblem } from '#protocol/problems'

const COPIES_AT_ONCE = 16

export function folderOf(study: Study, { kind, revision }: Build): string {
  return `${studyFolder(study.uuid, kind)}/${revision.hash}`
}

/** Writes the revision's folder, and lists its files. Null if it is published already. */
export async function publish(
  study: Study,
  build: Build,
  log: BuildLog,
  signal: AbortSignal
): Promise<Manifest | null> {
  const { revision } = build
  await check(revision, log)
  await prune(study, build, log)
  await prepareTasks(revision, build.kind)
  const folder = folderOf(study, build)
  if (await Publication.findBy({ folder })) {
    await log.say('This revision is published already')
    return null
  }

  // The study's own files win, so that no player can replace the protocol that was reviewed.
  const files = {
    ...(await playerFiles(revision.player, log, signal)),
    ...(await publishedAssets(revision)),
    ...(await publicFiles(revision)),
  }
  const entries = Object.entries(files)
  await log.say(`Publishing ${entries.length} files to ${folder}`)
  for (let start = 0; start < entries.length; start += COPIES_AT_ONCE) {
    signal.throwIfAborted()
    const copies = entries
      .slice(start, start + COPIES_AT_ONCE)
      .map(([path, { sha256 }]) =>
        studyStore.copy(blobKey(sha256), `${folder}/${path}`, headersOf(path))
      )
    // All have to settle, or one could land after a failed build has cleaned up.
    await Promise.allSettled(copies)
    await Promise.all(copies)
  }
  signal.throwIfAborted()
  return files
}

async function check(revision: Revision, log: BuildLog): Promise<void> {
  await log.say(`Checking revision ${revision.hash.slice(0, 7)}`)
  const { problems } = await checkRevision(revision)
  for (const problem of problems)
    await log.say(`  ${problem.severity}: ${describeProblem(problem)}`)
  const error = problems.find(({ severity }) => severity === 'error')
  if (error && !revision.player.url) throw new Error(describeProblem(error))
  if (error) await log.say('Going on: these checks describe the bundled player, not a custom one')
}

/** Removes folders that no session uses. It runs under the build's lock, so none is being written. */
async function prune(study: Study, build: Build, log: BuildLog): Promise<void> {
  const live = build.kind === 'deploy'
  const current = live ? study.liveRevisionId : study.previewRevisionId
  const inUse = Session.query()
    .select('revision_id')
    .where('study_id', study.id)
    .where('mode', live ? '=' : '<>', 'live')
  const ofCohorts = Cohort.query()
    .select('revision_id')
    .where('study_id', study.id)
    .where('mode', live ? '=' : '<>', 'live')
    .whereNotNull('revision_id')
  const unused = await Publication.query()
    .select('id', 'folder')
    .where({ study_id: study.id, kind: build.kind })
    .whereNotIn('revision_id', [build.revisionId, current ?? 0])
    .whereNotIn('revision_id', inUse)
    .whereNotIn('revision_id', ofCohorts)

  for (const publication of unused) {
    await log.say(`Removing ${publication.folder}, which no session uses`)
    await publication.delete()
    await studyStore.deleteAll(publication.folder)
  }
}
