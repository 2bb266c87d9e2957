import { folderOf, publish } from '#app/builds/publish'
import { buildEnded } from '#app/mails/letters'
import { post } from '#app/mails/post'
import type { Manifest } from '#app/storage/blobs'
import { studyStore } from '#app/storage/store'
import { audienceOf } from '#app/workflow/transition'
import Build from '#models/build'
import Publication from '#models/publication'
import Study from '#models/study'
import StudyLog from '#models/study_log'

type Outcome = { files: Manifest | null } | { exception: string }

/** Safe to run again after a crash at any point: participants see nothing until `finish` commits. */
export async function runBuild(id: number): Promise<void> {
  const build = await unfinished(id)
  if (!build) return
  const study = await Study.whole().where('id', build.studyId).firstOrFail()
  const say = async (line: string): Promise<void> => {
    build.log += `${line}\n`
    await Build.query()
      .where({ id })
      .whereNull('finished_at')
      .update({ status: 'running', log: build.log })
  }

  if (build.status === 'running') await say('The server stopped during this build. Starting again')
  let files: Manifest | null
  try {
    files = await publish(study, build, say)
  } catch (error) {
    return abandonBuild(id, error instanceof Error ? error.message : String(error))
  }
  await finish(build, { files })
}

export async function abandonBuild(id: number, exception: string): Promise<void> {
  const build = await unfinished(id)
  if (!build) return
  const folder = folderOf(await Study.findOrFail(build.studyId), build)
  if (!(await Publication.findBy({ folder }))) {
    // What a broken store keeps is never served, and the next build of this revision clears it.
    await studyStore.deleteAll(folder).catch(() => {})
  }
  await finish(build, { exception })
}

function unfinished(id: number): Promise<Build | null> {
  return Build.query().where({ id }).whereNull('finished_at').preload('revision').first()
}

function finish({ id, studyId, revision }: Build, outcome: Outcome): Promise<void> {
  return Study.locked(studyId, async (study, client) => {
    const build = await Build.query({ client }).where({ id }).preload('revision').firstOrFail()
    if (build.finishedAt) return
    const from = study.state

    if ('exception' in outcome) {
      build.merge({ status: 'failed', exception: outcome.exception, log: `${build.log}Failed\n` })
    } else {
      if (outcome.files) {
        const publication = {
          studyId,
          revisionId: revision.id,
          kind: build.kind,
          folder: folderOf(study, build),
        }
        await Publication.create({ ...publication, files: outcome.files }, { client })
      }
      switchTo(study, build)
      build.merge({ status: 'succeeded', log: `${build.log}Done\n` })
    }
    await build.merge({ finishedAt: new Date().toISOString() }).save()
    await study.merge({ building: null }).save()

    await StudyLog.write(client, study, { id: build.userId }, build.kind, {
      build: build.uuid,
      status: build.status,
      revision: revision.hash,
      from,
      to: study.state,
      logs: build.log,
      exception: build.exception,
    })
    await post(
      client,
      await audienceOf(study, ['team', 'reviewers'], client),
      buildEnded(study, build)
    )
  })
}

function switchTo(study: Study, build: Build): void {
  if (build.kind === 'preview') return void (study.previewRevisionId = build.revisionId)
  study.merge({ liveRevisionId: build.revisionId, state: build.keepPaused ? 'paused' : 'active' })
  if (study.amendmentState === 'approved') study.amendmentState = null
}
