import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import Cohort from '#models/cohort'
import { Row, asBoolean, asJson } from '#models/row'

/** A door to a cohort, under an address that stays. */
export default class Room extends Row {
  @column() declare name: string
  @column() declare studyId: number
  @column() declare cohortId: number | null
  /** Null asks for no label. An empty list asks for one, and takes any. */
  @column(asJson) declare labels: string[] | null
  @column() declare capacity: number | null
  @column(asBoolean) declare open: boolean

  @belongsTo(() => Cohort) declare cohort: BelongsTo<typeof Cohort> | null

  /** How many seats its cohort may grow to. */
  get limit(): number | null {
    return this.capacity ?? (this.labels?.length || null)
  }
}
