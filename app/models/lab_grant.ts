import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import type { LabRole } from '#app/permissions/roles'
import { Row } from '#models/row'
import User from '#models/user'

export default class LabGrant extends Row {
  static override table = 'lab_roles'

  @column() declare labId: number
  @column() declare userId: number
  @column() declare role: LabRole

  @belongsTo(() => User) declare user: BelongsTo<typeof User>
}
