import { column } from '@adonisjs/lucid/orm'
import { Row, asJson } from '#models/row'

export default class OutboxMail extends Row {
  @column() declare messageId: string
  @column() declare recipient: string
  @column() declare subject: string
  @column() declare text: string
  @column(asJson) declare headers: Record<string, string>
}
