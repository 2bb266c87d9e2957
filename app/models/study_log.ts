import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import { chainStart, digestOf, linkOf } from '#app/proof/chain'
import { Row, asJson } from '#models/row'
import User from '#models/user'
import type { JsonObject } from '#protocol/json'

export default class StudyLog extends Row {
  @column() declare studyId: number
  /** Null for what the site did by itself, or for a family: a team never learns who that was. */
  @column() declare userId: number | null
  /** That user's address at the time. */
  @column() declare actor: string | null
  @column() declare action: string
  @column(asJson) declare extra: JsonObject
  /** Covers this row and, through the one before, all of the study's earlier rows. */
  @column() declare hash: string

  @belongsTo(() => User) declare user: BelongsTo<typeof User> | null

  /** Takes the transaction of the change that it records. */
  static async write(
    trx: TransactionClientContract,
    { id }: { id: number },
    actor: { id: number } | null,
    action: string,
    extra: JsonObject = {}
  ): Promise<void> {
    const knex = trx.knexClient
    // The lock keeps two writers from following the same row, and lets sessions start meanwhile.
    const study = await knex('studies').where({ id }).forNoKeyUpdate().first('uuid', 'log_head')
    const user = actor && (await knex('users').where('id', actor.id).first('uuid', 'email'))
    const row = { action, created_at: new Date().toISOString(), extra: JSON.stringify(extra) }
    const address = user?.email ?? null
    const digest = digestOf({ user_id: user?.uuid ?? null, user: address, extra: row.extra })
    const hash = linkOf(study.log_head ?? chainStart(study.uuid), row, digest)

    await knex('study_logs').insert({
      ...row,
      ...{ study_id: id, user_id: actor?.id ?? null, actor: address, hash },
    })
    await knex('studies').where({ id }).update({ log_head: hash })
  }
}
