import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import type { StudyRole } from '#app/permissions/roles'
import { Row } from '#models/row'
import User from '#models/user'

export default class StudyGrant extends Row {
  static override table = 'study_roles'

  @column() declare studyId: number
  @column() declare userId: number
  @column() declare role: StudyRole

  @belongsTo(() => User) declare user: BelongsTo<typeof User>
}
