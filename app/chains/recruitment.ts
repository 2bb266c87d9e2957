import { PASSED } from '#app/chains/endings'
import { chainsOf } from '#app/chains/script'
import type { Task, Trx } from '#app/chains/task'
import { pauseBySite } from '#app/eligibility/limit'
import { recruited } from '#app/mails/letters'
import { enqueue } from '#app/queue/enqueue'
import ChainTask from '#models/chain_task'
import Study from '#models/study'
import type { Settings } from '#protocol/chains/settings'

/** Call it in any transaction that may bring a task to its number. */
export async function watchRecruitment(
  trx: Trx,
  { row, settings: { recruit } }: Task,
  of: 'participants' | 'trials'
): Promise<void> {
  if (row.mode === 'live' && recruit && of in recruit && (await isMet(trx, row, recruit)))
    await enqueue(trx, 'pause_if_recruited', { study: row.studyId })
}

async function isMet(
  trx: Trx,
  { id }: ChainTask,
  goal: NonNullable<Settings['recruit']>
): Promise<boolean> {
  const rows = (table: string) =>
    trx.from(table).where(`${table}.task_id`, id).select(`${table}.id`)
  const reaches = async (
    query: ReturnType<typeof rows>,
    table: string,
    count: number
  ): Promise<boolean> =>
    Boolean(
      await query
        .join('sessions', 'sessions.id', `${table}.session_id`)
        .whereNot('ruling', 'rejected')
        .offset(count - 1)
        .first()
    )
  if ('participants' in goal)
    return reaches(rows('chain_visits').where('failed', PASSED), 'chain_visits', goal.participants)
  if (goal.trials === 'all')
    return !(await rows('chains').where('owner', 0).whereNotIn('state', ['full', 'failed']).first())
  return reaches(
    rows('chain_trials').where('status', 'final').whereNull('failed').whereNull('repeat_of'),
    'chain_trials',
    goal.trials
  )
}

/** Pauses a study once every task that recruits has what it asked for. */
export async function pauseIfRecruited(id: number): Promise<void> {
  const { live } = await Study.whole().where({ id }).firstOrFail()
  const goals = live ? [...(await chainsOf(live)).tasks].filter(([, { recruit }]) => recruit) : []
  await Study.locked(id, async (study, client) => {
    if (study.state !== 'active' || !goals.length) return
    for (const [name, { recruit }] of goals) {
      const row = await ChainTask.findBy({ studyId: id, mode: 'live', name }, { client })
      if (!row || !(await isMet(client, row, recruit!))) return
    }
    await pauseBySite(study, client, { recruited: goals.map(([name]) => name) }, recruited(study))
  })
}
