import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { examine } from '#app/checks/examine'
import { type CheckReport, reportOf } from '#app/checks/report'
import { enqueue } from '#app/queue/enqueue'
import { lock } from '#app/queue/locks'
import Check from '#models/check'
import Revision from '#models/revision'
import Study from '#models/study'

/** Queues the checks of the study's newest revision, unless they are under way. It needs the study's lock. */
export async function queueChecks(
  { revisionId }: Study,
  client: TransactionClientContract
): Promise<Check> {
  const earlier = await Check.findBy({ revisionId }, { client })
  if (earlier && !earlier.report) return earlier
  await earlier?.delete()
  const check = await Check.create({ revisionId, status: 'queued', report: false }, { client })
  await enqueue(client, 'checks', { uuid: check.uuid })
  return check
}

export function requestChecks({ id }: Study): Promise<Check> {
  return Study.locked(id, queueChecks)
}

const open = (uuid: string) => Check.query().where({ uuid }).whereNot('status', 'finished')

export async function runChecks(uuid: string, stop: AbortSignal): Promise<void> {
  const check = await open(uuid).first()
  if (!check) return
  const revision = await Revision.findOrFail(check.revisionId)
  // One study's checks take turns, so that it cannot fill the threads that all studies share.
  await using turn = await lock(`checks:${revision.studyId}`, stop)
  const newest = await Study.findBy({ id: revision.studyId, revisionId: revision.id })
  // Typing in a submitted study makes many revisions, and only the last can be approved.
  if (!newest) return void (await open(uuid).delete())
  await open(uuid).update({ status: 'running' })
  const report = await examine(revision)
  turn.lost.throwIfAborted()
  await finish(uuid, report)
}

/** A fault of the site's must not hold a study in review for ever. */
export function giveUpChecks(uuid: string, reason: string): Promise<void> {
  return finish(uuid, reportOf([], `The checks themselves failed: ${reason}`))
}

async function finish(uuid: string, report: CheckReport): Promise<void> {
  await open(uuid).update({ status: 'finished', report: JSON.stringify(report) })
}
