import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import { Row } from '#models/row'
import User from '#models/user'

export const RULINGS = ['pending', 'accepted', 'rejected'] as const
export type Ruling = (typeof RULINGS)[number]

export default class ConsentRuling extends Row {
  @column() declare sessionId: number
  @column() declare userId: number
  @column() declare ruling: Ruling
  @column() declare comment: string

  @belongsTo(() => User) declare user: BelongsTo<typeof User>
}
