import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import Cohort from '#models/cohort'
import { Row, asBoolean, asJson } from '#models/row'
import Session from '#models/session'

/** A place in a cohort, for one session. */
export default class Seat extends Row {
  @column() declare cohortId: number
  /** What hooks and other participants know it by. */
  @column() declare number: number
  /** The secret in its personal link. */
  @column() declare name: string
  @column() declare label: string | null
  /** A room has given it to someone, or its link has been used. */
  @column(asBoolean) declare claimed: boolean
  /** The query with which its participant came to the room. */
  @column(asJson) declare parameters: Record<string, string>
  @column() declare sessionId: number | null

  @belongsTo(() => Cohort) declare cohort: BelongsTo<typeof Cohort>
  @belongsTo(() => Session) declare session: BelongsTo<typeof Session> | null
}
