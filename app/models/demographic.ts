import { column } from '@adonisjs/lucid/orm'
import type { Answers } from '#app/families/demographics'
import { NamedRow, asJson } from '#models/row'

/** Never changed: a family's new answers are a new row, and each session names the one of its day. */
export default class Demographic extends NamedRow {
  @column() declare userId: number
  @column(asJson) declare answers: Answers
}
