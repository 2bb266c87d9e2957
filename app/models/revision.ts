import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import type { PlayerPin } from '#app/players/pin'
import type { Manifest } from '#app/storage/blobs'
import Lab from '#models/lab'
import { Row, asJson } from '#models/row'
import type { ReviewedDetails } from '#protocol/details'

/** Never changed once it is written. */
export default class Revision extends Row {
  @column() declare studyId: number
  @column() declare hash: string
  @column() declare labId: number
  @column(asJson) declare details: ReviewedDetails
  @column(asJson) declare files: Manifest
  @column(asJson) declare player: PlayerPin
  /** The thumbnail's blob. */
  @column() declare image: string | null
  @column() declare name: string
  @column() declare youngestDays: number
  @column() declare oldestDays: number | null

  @belongsTo(() => Lab) declare lab: BelongsTo<typeof Lab>
}
