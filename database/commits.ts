import { QueryClient } from '@adonisjs/lucid/database'
import type { TransactionClientContract as Trx } from '@adonisjs/lucid/types/database'

type Begin = (
  work?: ((trx: Trx) => Promise<unknown>) | object,
  options?: object
) => Promise<unknown>

/**
 * Makes a commit that fails throw. Knex's `commit()` resolves all the same, and reports to a promise
 * that Lucid never reads, so on a full disk a save would be acknowledged and lost.
 */
export function reportFailedCommits(): void {
  const client = QueryClient.prototype as { transaction: Begin }
  const begin = client.transaction
  client.transaction = async function (work, options) {
    if (typeof work !== 'function') return checked((await begin.call(this, work, options)) as Trx)
    return begin.call(this, (trx: Trx) => work(checked(trx)), options)
  }
}

function checked(trx: Trx): Trx {
  const { knexClient } = trx
  const { commit } = knexClient
  async function commitOrThrow(): Promise<void> {
    const result = (await commit()) as { response?: { command?: string } } | undefined
    await knexClient.executionPromise
    // PostgreSQL's answer if a statement has failed, and the code caught that and went on.
    if (result?.response?.command === 'ROLLBACK')
      throw new Error('The transaction was rolled back, because one of its statements failed.')
  }
  Object.assign(knexClient, { commit: commitOrThrow })
  return trx
}
