import { belongsTo, column, manyToMany } from '@adonisjs/lucid/orm'
import type { BelongsTo, ManyToMany } from '@adonisjs/lucid/types/relations'
import type { Purpose } from '#app/contact/messages'
import { Row } from '#models/row'
import User from '#models/user'

export default class Message extends Row {
  @column() declare studyId: number
  /** Its sender. */
  @column() declare userId: number
  @column() declare purpose: Purpose
  @column() declare subject: string
  @column() declare body: string

  @belongsTo(() => User) declare user: BelongsTo<typeof User>
  @manyToMany(() => User, { pivotTable: 'message_recipients' })
  declare recipients: ManyToMany<typeof User>
}
