import { column } from '@adonisjs/lucid/orm'
import { Row, asJson } from '#models/row'

export default class Job extends Row {
  @column() declare name: string
  @column(asJson) declare payload: unknown
  @column() declare attempts: number
  /** When a worker may next take it. A running job keeps pushing this on; a dead one has none. */
  @column() declare dueAt: string | null
  @column() declare error: string | null

  /** The part of the payload that an admin may see: a mail's recipient, or a chore's name. */
  get about(): string | null {
    const { to, name } = this.payload as { to?: string; name?: string }
    return to ?? name ?? null
  }
}
