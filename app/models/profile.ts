import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import User from '#models/user'
import { NamedRow, asBoolean, asJson } from '#models/row'

export default class Profile extends NamedRow {
  @column() declare userId: number
  @column() declare givenName: string
  @column() declare birthday: string
  @column() declare gender: string
  @column() declare genderSelfDescribe: string
  /** The account holder, or another adult of the family. */
  @column(asBoolean) declare adult: boolean
  /** 23 stands for anything under 24, and 40 for 40 or more. */
  @column() declare gestationalWeeks: number | null
  @column(asJson) declare languages: string[]
  @column(asJson) declare conditions: string[]
  @column() declare additionalInformation: string
  /** Removed from the family's list. Its sessions stay with their studies. */
  @column(asBoolean) declare deleted: boolean

  @belongsTo(() => User) declare user: BelongsTo<typeof User>
}
