import db from '@adonisjs/lucid/services/db'
import { type ChainedRow, type Content, chainStart } from '#app/proof/chain'

/** A study's log as it is stored, and the hash at which it should end. */
export function storedLog(id: number): Promise<{ rows: (ChainedRow & Content)[]; head: string }> {
  return db.transaction(async (trx) => {
    // No row can be added between the two reads.
    const study = await trx.knexClient('studies').where({ id }).forShare().first('uuid', 'log_head')
    const rows = await trx
      .from('study_logs')
      .leftJoin('users', 'users.id', 'study_logs.user_id')
      .where('study_id', id)
      .select('action', 'study_logs.created_at', 'users.uuid as user_id', 'actor as user')
      .select('extra', 'hash')
      .orderBy('study_logs.id')
    return { rows, head: study.log_head ?? chainStart(study.uuid) }
  })
}
