import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { type Refusal, conflict } from '#app/exceptions/refusal'
import { enqueue } from '#app/queue/enqueue'
import { buildUnderWay, obstacle } from '#app/workflow/guards'
import { DEPLOYABLE } from '#app/workflow/table'
import Build, { type BuildKind } from '#models/build'
import Study from '#models/study'
import User from '#models/user'
import { authorize } from '#policies/permission_policy'

/** Locks the study's workflow and queues the job that will release it. */
export function requestBuild({ id }: Study, kind: BuildKind, actor: User): Promise<Build> {
  return Study.locked(id, async (study, client) => {
    await authorize(actor, kind === 'deploy' ? 'change_status' : 'read_study', study)
    if (study.building) throw buildUnderWay(study)
    const refusal = kind === 'deploy' && deployObstacle(study, actor)
    if (refusal) throw refusal
    return queueBuild(study, kind, actor, client)
  })
}

/** For a caller that holds the study's lock, and has made sure that it may be built. */
export async function queueBuild(
  study: Study,
  kind: BuildKind,
  actor: User,
  client: TransactionClientContract,
  keepPaused = false
): Promise<Build> {
  await study.merge({ building: kind }).save()
  const revisionId = kind === 'deploy' ? study.approvedRevisionId! : study.revisionId
  const build = await Build.create(
    {
      studyId: study.id,
      revisionId,
      userId: actor.id,
      kind,
      status: 'queued',
      keepPaused,
      log: '',
      exception: null,
      finishedAt: null,
    },
    { client }
  )
  await enqueue(client, 'build', { id: build.id })
  return build
}

/** Asks for another build of the same kind, in the name of whoever asked for this one. */
export async function repeatBuild(id: number): Promise<void> {
  const { studyId, userId, kind } = await Build.findOrFail(id)
  await requestBuild(await Study.findOrFail(studyId), kind, await User.findOrFail(userId))
}

export function deployObstacle(study: Study, actor: User): Refusal | undefined {
  if (study.building) return buildUnderWay(study)
  if (!DEPLOYABLE.includes(study.state) || !study.approvedRevisionId) {
    return conflict(
      `The study is ${study.state}. Only an approved, active or paused study can be deployed.`
    )
  }
  if (study.state === 'active' && study.liveRevisionId === study.approvedRevisionId) {
    return conflict(
      'The approved revision is already live. An amendment has to be approved before it is deployed.'
    )
  }
  return obstacle(['lab_approved'], study, actor)
}
