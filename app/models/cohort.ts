import { column } from '@adonisjs/lucid/orm'
import { Row, asJson } from '#models/row'
import type { Mode } from '#models/session'
import type { JsonObject } from '#protocol/json'

/** Sessions that share state. */
export default class Cohort extends Row {
  @column() declare name: string
  @column() declare studyId: number
  /** Set once a session with live pages starts. All its sessions then run this one. */
  @column() declare revisionId: number | null
  @column() declare mode: Mode
  /** `<revision>/<mode>` for the cohort that takes whoever comes by no room or personal link. */
  @column() declare walkIn: string | null
  @column() declare description: string
  @column(asJson) declare settings: JsonObject
  /** For its hooks and its order of pages. No browser gets it. */
  @column({ serializeAs: null }) declare seed: number
  /** How many turns it has stored. */
  @column() declare version: number
  /** The highest number that a seat has had. */
  @column() declare seatsMade: number
}
