import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { queueChecks, requestChecks } from '#app/checks/job'
import { isFull } from '#app/eligibility/limit'
import { conflict, invalid } from '#app/exceptions/refusal'
import { studyMoved } from '#app/mails/letters'
import { post } from '#app/mails/post'
import { permissionsOf, siteHolders } from '#app/permissions/permits'
import { studyAdmins } from '#app/permissions/team'
import { insiderObstacle, passChecks, requireSeen } from '#app/workflow/approval'
import { buildUnderWay, obstacle } from '#app/workflow/guards'
import { movesFrom } from '#app/workflow/machine'
import {
  AMENDABLE,
  AMENDMENT_TRANSITIONS,
  type AmendmentState,
  type State,
  TRANSITIONS,
  type Transition,
} from '#app/workflow/table'
import Build from '#models/build'
import Check from '#models/check'
import Revision from '#models/revision'
import Study from '#models/study'
import StudyLog from '#models/study_log'
import User from '#models/user'
import { authorize } from '#policies/permission_policy'
import type { JsonObject } from '#protocol/json'

export type Subject = 'study' | 'amendment'

export const TABLES: Record<Subject, Transition[]> = {
  study: TRANSITIONS,
  amendment: AMENDMENT_TRANSITIONS,
}

export interface Move {
  name: string
  comment?: string
  declarations?: JsonObject
  /** The revision that an approver looked at. */
  revision?: string
  /** Why an approver sets aside what the checks block. */
  override?: string
}

/** The state that a subject's transitions start from. A deploy can be paused as if it had ended. */
export function startingState(study: Study, subject: Subject): string | null {
  if (subject === 'amendment') return study.amendmentState
  return study.building === 'deploy' && study.state !== 'paused' ? 'active' : study.state
}

export function findTransition(subject: Subject, name: string): Transition {
  const found = TABLES[subject].find((row) => row.name === name)
  if (found) return found
  const names = TABLES[subject].map((row) => row.name).join(', ')
  throw invalid(`There is no transition "${name}". There are: ${names}.`, 'name')
}

/** Locks, checks, writes the state and its log row, and queues the mail, in one transaction. */
export async function transition(
  current: Study,
  subject: Subject,
  move: Move,
  actor: User
): Promise<void> {
  const row = findTransition(subject, move.name)
  // A study that was submitted before the site had checks gets them now.
  const unchecked =
    row.to === 'approved' &&
    isInReview(current) &&
    !(await Check.findBy({ revisionId: current.revisionId }))
  if (unchecked) await requestChecks(current)

  await Study.locked(current.id, async (study, trx) => {
    await authorize(actor, row.permission, study)
    check(study, subject, row, actor)
    if (row.to === 'active' && (await isFull(study))) {
      throw conflict(
        `The study has reached its limit of ${study.maxResponses} responses. Raise or remove the limit first.`
      )
    }
    const approval = row.to === 'approved' && (await admitApproval(study, move, actor))

    const { comment = '', declarations } = move
    const from = subject === 'study' ? study.state : study.amendmentState
    if (row.to === 'submitted') {
      study.merge({
        submittedRevisionId: study.revisionId,
        submitterId: actor.id,
        submittedAt: new Date().toISOString(),
      })
      await queueChecks(study, trx)
    }
    await (subject === 'study'
      ? moveStudy(study, row.to as State, trx)
      : moveAmendment(study, row.to, trx))
    await study.save()

    await StudyLog.write(trx, study, actor, subject === 'study' ? row.to : `amendment_${row.to}`, {
      transition: row.name,
      from,
      to: row.to,
      revision: study.revision.hash,
      comment,
      ...(row.to === 'submitted' && { declarations: declarations ?? {} }),
      ...approval,
    })
    const audience = await audienceOf(study, row.tells, trx)
    const others = audience.filter((user) => user.id !== actor.id)
    await post(trx, others, studyMoved(study, subject, row.to, actor, comment))
  })
}

function check(study: Study, subject: Subject, row: Transition, actor: User): void {
  if (study.building && row.name !== 'pause') throw buildUnderWay(study)
  const state = startingState(study, subject)
  if (!state) throw conflict('The study has no amendment. Editing an approved study makes one.')

  const possible = movesFrom(state, TABLES[subject])
  if (!possible.includes(row)) {
    const names = possible.map(({ name }) => name).join(', ') || 'nothing'
    throw conflict(
      `The ${subject} is ${state}, so "${row.name}" is not possible. Possible now: ${names}.`
    )
  }
  const refusal = obstacle(row.guards, study, actor)
  if (refusal) throw refusal
}

async function admitApproval(study: Study, move: Move, actor: User): Promise<JsonObject> {
  const refusal = await insiderObstacle(study, actor)
  if (refusal) throw refusal
  requireSeen(study, move.revision)
  return passChecks(study, move.override)
}

export function isInReview({ state, amendmentState }: Study): boolean {
  return state === 'submitted' || amendmentState === 'submitted'
}

async function moveStudy(study: Study, to: State, trx: TransactionClientContract): Promise<void> {
  study.state = to
  if (!AMENDABLE.includes(to)) study.amendmentState = null
  if (to === 'rejected') study.approvedRevisionId = null
  if (to === 'approved') {
    study.approvedRevisionId = study.revisionId
    // What ran before a rejection must not come back with the approval of something else.
    if (study.liveRevisionId !== study.revisionId) study.liveRevisionId = null
  }
  if (to === 'paused' && study.building === 'deploy') {
    await Build.query({ client: trx })
      .where('study_id', study.id)
      .whereNull('finished_at')
      .update({ keep_paused: true })
  }
}

async function moveAmendment(
  study: Study,
  to: string,
  trx: TransactionClientContract
): Promise<void> {
  if (to === 'approved') study.approvedRevisionId = study.revisionId
  if (to !== 'discarded') return void (study.amendmentState = to as AmendmentState)

  const approved = await Revision.findOrFail(study.approvedRevisionId, { client: trx })
  if (approved.labId !== study.labId) {
    throw conflict(
      'This amendment moved the study to another lab. Move it back before you discard the rest.'
    )
  }
  study.revisionId = approved.id
  study.amendmentState = amendmentAfterEdit(study)
}

/** The amendment's state once `revisionId` has changed. */
export function amendmentAfterEdit(study: Study): AmendmentState | null {
  const { state, amendmentState, revisionId, approvedRevisionId, liveRevisionId } = study
  if (!AMENDABLE.includes(state)) return null
  if (revisionId === approvedRevisionId)
    return liveRevisionId && liveRevisionId !== revisionId ? 'approved' : null
  return !amendmentState || amendmentState === 'approved' ? 'created' : amendmentState
}

export async function audienceOf(
  study: Study,
  tells: Transition['tells'],
  trx: TransactionClientContract
): Promise<User[]> {
  return [
    ...(tells.includes('team') ? await studyAdmins(study, trx) : []),
    ...(tells.includes('team') ? await submitterOnTeam(study, trx) : []),
    ...(tells.includes('reviewers') ? await siteHolders('review_study', trx) : []),
  ]
}

async function submitterOnTeam(study: Study, trx: TransactionClientContract): Promise<User[]> {
  const submitter = study.submitterId && (await User.find(study.submitterId, { client: trx }))
  if (!submitter) return []
  const held = await permissionsOf(submitter, study)
  return held.has('read_study') ? [submitter] : []
}
