import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import { Row } from '#models/row'
import User from '#models/user'

export default class JoinRequest extends Row {
  @column() declare labId: number
  @column() declare userId: number

  @belongsTo(() => User) declare user: BelongsTo<typeof User>
}
