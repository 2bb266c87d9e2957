import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { describe } from '#app/assets/addresses'
import { register } from '#app/assets/register'
import { chainsOf, takeStep } from '#app/chains/script'
import { announce } from '#app/chains/waiting'
import { Refusal } from '#app/exceptions/refusal'
import { kindOf } from '#app/sessions/start'
import { playerUrl } from '#app/site/addresses'
import { Recent } from '#app/site/recent'
import type { Attached } from '#models/asset'
import ChainTask from '#models/chain_task'
import type Revision from '#models/revision'
import type { Asset } from '#protocol/assets/sources'
import type { Steps } from '#protocol/chains/host'
import type { Settings } from '#protocol/chains/settings'
import type { Hooks } from '#protocol/chains/task'

export type Trx = TransactionClientContract
export type Input<Name extends keyof Steps> =
  Parameters<Steps[Name]> extends [unknown, ...infer Rest] ? Rest : never

const common = new Recent<Attached>(200)

/** A task as one revision's script runs it. */
export class Task {
  readonly settings: Settings

  constructor(
    readonly row: ChainTask,
    written: Settings,
    readonly revision: Revision,
    private studyUuid: string
  ) {
    this.settings = { ...written, ...row.rules }
  }

  get id(): number {
    return this.row.id
  }

  has(hook: keyof Hooks): boolean {
    return this.settings.hooks.includes(hook)
  }

  /** Never call it inside a transaction. `occasion` picks its random numbers. */
  call<Name extends keyof Steps>(
    step: Name,
    occasion: string | number,
    ...input: Input<Name>
  ): Promise<ReturnType<Steps[Name]>> {
    const { name, seed } = this.row
    return takeStep(this.revision, name, step, input, `${seed}/${step}/${occasion}`)
  }

  /** These assets, over those of the task and the study. */
  async assets(...lists: Attached[]): Promise<Record<string, Asset>> {
    const { revision, row } = this
    const { origin } = new URL(playerUrl(this.studyUuid, kindOf(row.mode)))
    const shared = await common.get(`${revision.id}/${row.name}`, async () =>
      Object.assign({}, ...(await commonAssets(revision, row.name)))
    )
    return describe(origin, shared, ...lists)
  }
}

/** The study's assets, and then the task's. */
export async function commonAssets(revision: Revision, name: string): Promise<Attached[]> {
  const { assets } = await chainsOf(revision)
  return register(revision, [assets, await takeStep(revision, name, 'assets', [], name)])
}

/**
 * One change to a task at a time, in any process. No script runs inside, so it is short: callers run
 * their hooks first, and check here that what they read still holds.
 */
export function locked<T>(
  { id }: { id: number },
  change: (trx: Trx, row: ChainTask) => Promise<T>
): Promise<T> {
  return db.transaction(async (trx) => change(trx, await lockRow(trx, id)))
}

export async function lockRow(client: Trx, id: number): Promise<ChainTask> {
  const row = await ChainTask.query({ client }).where({ id }).forUpdate().first()
  if (!row) throw new Refusal(503, [{ message: 'The task has just been started afresh.' }])
  return row
}

/** Tells whoever waits in the task, once the change is committed. */
export function tell(trx: Trx, { id }: { id: number }): void {
  trx.after('commit', () => announce(id))
}
