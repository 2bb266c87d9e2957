import type { Party } from '#app/chains/choose'
import type { Task } from '#app/chains/task'
import { type Wait, announce, startWaiting } from '#app/chains/waiting'
import { type StoredGroup, groupOfSession } from '#app/live/membership'
import ChainVisit from '#models/chain_visit'
import type Session from '#models/session'
import { StudyError } from '#protocol/problems'

async function groupOf({ settings }: Task, session: Session): Promise<StoredGroup | null> {
  const { sharedByGroup: type, trialsPerNode } = settings
  if (!type) return null
  const group = await groupOfSession(session.id, type)
  if (!group)
    throw new StudyError(
      `The task is shared by a "${type}", and this session is in none. Put a grouping wait before it.`
    )
  if (group.sessions.length > trialsPerNode)
    throw new StudyError(
      `A group of ${group.sessions.length} needs "trialsPerNode" of at least that.`
    )
  return group
}

function ownerFor({ settings }: Task, session: Session, group: StoredGroup | null): number {
  return settings.chainType === 'across' ? 0 : group ? -group.key : session.id
}

export async function ownerOf(task: Task, session: Session): Promise<number> {
  return ownerFor(task, session, await groupOf(task, session))
}

/** Those who take their next trial with this participant. A group waits for its members, but not for ever. */
export async function gather(
  task: Task,
  session: Session,
  visit: ChainVisit
): Promise<Party | Wait> {
  const group = await groupOf(task, session)
  const owner = ownerFor(task, session, group)
  if (!group) return { owner, visits: [visit] }
  if (!visit.waitingSince) await startWaiting(visit).then(() => announce(task.id))

  const stored = await ChainVisit.query()
    .where('task_id', task.id)
    .whereIn('session_id', group.sessions)
  const members = group.sessions.map((id) =>
    id === session.id ? visit : stored.find(({ sessionId }) => sessionId === id)
  )
  const expected = members.filter((one) => !one?.result && !one?.repeats)
  const ready = expected.filter((one) => one?.waitingSince && one.blocks?.length) as ChainVisit[]
  const since = Math.min(...ready.map(({ waitingSince }) => Date.parse(waitingSince!)))
  const until = since + 1000 * task.settings.maxGroupWaitSeconds
  if (ready.length < expected.length && Date.now() < until) return { until }
  return { owner, visits: ready.length ? ready : [visit] }
}
