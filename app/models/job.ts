import { column } from '@adonisjs/lucid/orm'
import { Row, asJson } from '#models/row'

export default class Job extends Row {
  @column() declare name: string
  @column(asJson) declare payload: unknown
  @column() declare attempts: number
  /** When a worker may next take it. A running job keeps pushing this on; a dead one has none. */
  @column() declare dueAt: string | null
  @column() declare error: string | null
}
