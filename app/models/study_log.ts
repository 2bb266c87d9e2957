import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import { Row, asJson } from '#models/row'
import User from '#models/user'
import type { JsonObject } from '#protocol/json'

export default class StudyLog extends Row {
  @column() declare studyId: number
  /** Null for what the site did by itself, or for a family: a team never learns who that was. */
  @column() declare userId: number | null
  @column() declare action: string
  @column(asJson) declare extra: JsonObject

  @belongsTo(() => User) declare user: BelongsTo<typeof User> | null

  /** Takes the transaction of the change that it records. */
  static async write(
    trx: TransactionClientContract,
    study: { id: number },
    actor: { id: number } | null,
    action: string,
    extra: JsonObject = {}
  ): Promise<void> {
    await this.create(
      { studyId: study.id, userId: actor?.id ?? null, action, extra },
      { client: trx }
    )
  }
}
