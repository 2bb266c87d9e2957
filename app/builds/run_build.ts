import { BuildLog } from '#app/builds/build_log'
import { finishBuild } from '#app/builds/finish_build'
import { folderOf, publish } from '#app/builds/publish'
import { roomsDeclaredIn } from '#app/live/rooms'
import { lock } from '#app/queue/locks'
import { Outage, reasonOf } from '#app/site/errors'
import { studyStore } from '#app/storage/store'
import Build from '#models/build'
import Publication from '#models/publication'
import Study from '#models/study'

/** Safe to run again after a crash at any point: participants see nothing until `finishBuild` commits. */
export async function runBuild(id: number, stop: AbortSignal): Promise<void> {
  const { studyId } = await Build.findOrFail(id)
  // A cancelled build may still be clearing up this study's folders.
  await using turn = await lock(`publish:${studyId}`, stop)
  const build = await Build.query().where({ id }).preload('revision').firstOrFail()
  const study = await Study.whole().where('id', studyId).firstOrFail()
  const open = !build.finishedAt
  if (open && (await attempt(study, build, AbortSignal.any([stop, turn.lost])))) return
  await removeUnpublished(study, build)
}

async function removeUnpublished(study: Study, build: Build): Promise<void> {
  const folder = folderOf(study, build)
  if (await Publication.findBy({ folder })) return
  // What a broken store keeps is never served, and the next build of this revision writes over it.
  await studyStore.deleteAll(folder).catch(() => {})
}

/** False if the build was cancelled meanwhile. */
async function attempt(study: Study, build: Build, stop: AbortSignal): Promise<boolean> {
  await using log = new BuildLog(build)
  if (build.status === 'running')
    await log.say('The server stopped during this build. Starting again')
  try {
    const files = await publish(study, build, log, AbortSignal.any([stop, log.ended]))
    const rooms = build.kind === 'deploy' ? await roomsDeclaredIn(build.revision) : []
    await log.save()
    return await finishBuild(build, { files, rooms })
  } catch (thrown) {
    const error = stop.aborted ? stop.reason : thrown
    if (!(error instanceof Outage)) {
      await log.save()
      await removeUnpublished(study, build)
      return await finishBuild(build, { exception: reasonOf(error) })
    }
    await log.say(`Interrupted, and waiting to try again: ${error.message}`)
    await Build.query().where('id', build.id).whereNull('finished_at').update({ status: 'queued' })
    throw error
  }
}
