import { column } from '@adonisjs/lucid/orm'
import { NamedRow, asBoolean } from '#models/row'

export default class Recording extends NamedRow {
  @column() declare sessionId: number
  /** Chosen by the player: `<epoch ms>_<digits>`. */
  @column() declare key: string
  /** Lookit's name for it, which frames save as `videoId`. */
  @column() declare name: string
  @column() declare frame: string
  @column(asBoolean) declare consent: boolean
  @column() declare type: string
  /** All its chunks have arrived. An unfinished one plays as far as it goes. */
  @column(asBoolean) declare finished: boolean

  get fileName(): string {
    return `${this.name}.${this.type.split('/')[1]}`
  }
}
