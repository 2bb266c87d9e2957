import { column } from '@adonisjs/lucid/orm'
import type { CheckReport } from '#app/checks/report'
import { NamedRow, asJson } from '#models/row'

/** The newest run of the checks on a revision. */
export default class Check extends NamedRow {
  @column() declare revisionId: number
  @column() declare status: 'queued' | 'running' | 'finished'
  /** False until it has finished. */
  @column(asJson) declare report: CheckReport | false
}
