import { column } from '@adonisjs/lucid/orm'
import type { Entrant } from '#app/sessions/start'
import { Row, asJson } from '#models/row'

/** Carries a participant from the portal to the play host, once. */
export default class Ticket extends Row {
  @column() declare hash: string
  @column() declare studyId: number
  @column(asJson) declare entrant: Entrant
}
