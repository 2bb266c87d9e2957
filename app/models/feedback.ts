import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import { NamedRow } from '#models/row'
import User from '#models/user'

export default class Feedback extends NamedRow {
  static override table = 'feedback'

  @column() declare sessionId: number
  /** Its author. */
  @column() declare userId: number
  @column() declare comment: string

  @belongsTo(() => User) declare user: BelongsTo<typeof User>
}
