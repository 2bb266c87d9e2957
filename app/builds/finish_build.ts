import { folderOf } from '#app/builds/publish'
import { isFull } from '#app/eligibility/limit'
import { conflict } from '#app/exceptions/refusal'
import { addDeclaredRooms } from '#app/live/rooms'
import { buildEnded } from '#app/mails/letters'
import { post } from '#app/mails/post'
import type { Manifest } from '#app/storage/blobs'
import type { DeclaredRoom } from '#app/study_files/rooms'
import { audienceOf } from '#app/workflow/transition'
import Build from '#models/build'
import Publication from '#models/publication'
import Study from '#models/study'
import StudyLog from '#models/study_log'
import type User from '#models/user'
import { authorize } from '#policies/permission_policy'

type Outcome = { files: Manifest | null; rooms?: DeclaredRoom[] } | { exception: string }

/** Frees the study at once. The worker finds the build ended, and stops its container. */
export async function cancelBuild(study: Study, build: Build, actor: User): Promise<void> {
  if (build.userId !== actor.id) await authorize(actor, 'change_status', study)
  if (!(await finishBuild(build, { exception: `Cancelled by ${actor.name} (${actor.email}).` })))
    throw conflict('This build has ended already.')
}

/** Switches the study over, or only unlocks it. False if the build had ended before. */
export function finishBuild({ id, studyId }: Build, outcome: Outcome): Promise<boolean> {
  return Study.locked(studyId, async (study, client) => {
    const build = await Build.query({ client })
      .where({ id })
      .forUpdate()
      .preload('revision')
      .firstOrFail()
    if (build.finishedAt) return false
    const { revision } = build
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
      build.keepPaused ||= await isFull(study)
      switchTo(study, build)
      for (const line of await addDeclaredRooms(study, outcome.rooms ?? [], client))
        build.log += `${line}\n`
      build.merge({ status: 'succeeded', log: `${build.log}Done\n` })
    }
    await build.merge({ finishedAt: new Date().toISOString() }).save()
    await study.merge({ building: null }).save()

    await StudyLog.write(client, study, { id: build.userId }, build.kind, {
      build: build.uuid,
      status: build.status,
      revision: revision.hash,
      player: revision.player,
      from,
      to: study.state,
      logs: build.log,
      image_log: build.imageLog,
      build_log: build.buildLog,
      exception: build.exception,
    })
    await post(
      client,
      await audienceOf(study, ['team', 'reviewers'], client),
      buildEnded(study, build)
    )
    return true
  })
}

function switchTo(study: Study, build: Build): void {
  if (build.kind === 'preview') return void (study.previewRevisionId = build.revisionId)
  study.merge({ liveRevisionId: build.revisionId, state: build.keepPaused ? 'paused' : 'active' })
  if (study.amendmentState === 'approved') study.amendmentState = null
}
