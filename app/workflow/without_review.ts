import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { queueBuild } from '#app/builds/request_build'
import { conflict } from '#app/exceptions/refusal'
import { permissionsOf } from '#app/permissions/permits'
import { changesBetween } from '#app/studies/revisions'
import { buildUnderWay, obstacle } from '#app/workflow/guards'
import { AMENDABLE, DEPLOYABLE } from '#app/workflow/table'
import { amendmentAfterEdit } from '#app/workflow/transition'
import type Revision from '#models/revision'
import Study from '#models/study'
import StudyLog from '#models/study_log'
import type User from '#models/user'
import { authorize } from '#policies/permission_policy'
import { reviewSettings } from '#start/review_settings'

/** The two ways in which a study's approved revision changes without a reviewer. */

type Content = Parameters<typeof changesBetween>[1]

/** Whether this differs from the approved revision only in fields that the site needs no review of. */
export function isLowRisk(study: Study, content: Content): boolean {
  // A deploy that is under way has to end with the revision that it began with still approved.
  if (!study.approved || !AMENDABLE.includes(study.state) || study.building === 'deploy')
    return false
  const { fields, files } = changesBetween(study.approved, content)
  return (
    fields.length > 0 &&
    !files.length &&
    fields.every((field) => reviewSettings.lowRiskFields.includes(field))
  )
}

/** Approves such an edit and, in a running study, deploys it if its author could. */
export async function approveLowRisk(
  study: Study,
  revision: Revision,
  actor: User,
  trx: TransactionClientContract
): Promise<void> {
  const { fields } = changesBetween(study.approved!, revision)
  // Otherwise the deploy would bring along an amendment that the team is holding back.
  const running = study.state === 'active' && study.liveRevisionId === study.approvedRevisionId
  const from = study.amendmentState
  study.approvedRevisionId = revision.id
  await study.merge({ amendmentState: amendmentAfterEdit(study) }).save()
  await StudyLog.write(trx, study, null, 'amendment_approved', {
    ...{ from, to: 'approved' },
    ...{ revision: revision.hash, low_risk: fields },
  })
  const held = await permissionsOf(actor, study)
  if (running && !study.building && study.lab.approved && held.has('change_status'))
    await queueBuild(study, 'deploy', actor, trx)
}

/** The revisions whose approval stands. Rejecting the study withdraws all earlier ones. */
export async function approvedHashes(study: Study): Promise<Set<string>> {
  const rulings = await StudyLog.query({ client: study.$trx })
    .where('study_id', study.id)
    .whereIn('action', ['approved', 'amendment_approved', 'rejected'])
    .orderBy('id')
  const since = rulings.findLastIndex(({ action }) => action === 'rejected') + 1
  return new Set(rulings.slice(since).map(({ extra }) => String(extra.revision)))
}

/** Goes back to a revision that was approved before. A draft amendment is kept, and a pause too. */
export function rollBack({ id }: Study, target: Revision, actor: User): Promise<void> {
  return Study.locked(id, async (study, trx) => {
    await authorize(actor, 'change_status', study)
    const refusal = study.building ? buildUnderWay(study) : obstacle(['lab_approved'], study, actor)
    if (refusal) throw refusal
    if (!DEPLOYABLE.includes(study.state))
      throw conflict(
        `The study is ${study.state}. Only an approved, active or paused one can go back.`
      )
    if (!(await approvedHashes(study)).has(target.hash))
      throw conflict(
        'That revision was never approved, or the study has been rejected since. Restore it, and submit it.',
        'revision'
      )
    if (target.id === study.approvedRevisionId)
      throw conflict('That is the approved revision already.', 'revision')
    if (target.labId !== study.approved!.labId)
      throw conflict('That revision was approved for another lab.', 'revision')

    const previous = study.approved!.hash
    if (study.revisionId === study.approvedRevisionId) study.revisionId = target.id
    study.approvedRevisionId = target.id
    // A study that is approved again after a rejection may still have a deployed revision to reopen.
    if (study.state === 'approved' && study.liveRevisionId !== target.id)
      study.liveRevisionId = null
    await study.merge({ amendmentState: amendmentAfterEdit(study) }).save()
    await StudyLog.write(trx, study, actor, 'rolled_back', { revision: target.hash, previous })
    if (study.liveRevisionId && study.liveRevisionId !== target.id)
      await queueBuild(study, 'deploy', actor, trx, study.state === 'paused')
  })
}
