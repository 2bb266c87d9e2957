import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import { Row } from '#models/row'
import Study from '#models/study'
import User from '#models/user'

/** Someone saw or downloaded participants' data. */
export default class Access extends Row {
  @column() declare userId: number
  @column() declare studyId: number | null
  /** Its id as text, so that the row outlives an erased session. */
  @column() declare session: string | null
  /** The path and query that were asked for. */
  @column() declare address: string
  /** The name of the API token, if one was used. */
  @column() declare token: string | null

  @belongsTo(() => User) declare user: BelongsTo<typeof User>
  @belongsTo(() => Study) declare study: BelongsTo<typeof Study> | null
}
