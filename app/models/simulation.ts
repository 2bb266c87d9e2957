import { column } from '@adonisjs/lucid/orm'
import { NamedRow, asJson } from '#models/row'
import type { Report } from '#simulation/tally'

/** A study's newest run of the Simulate button. */
export default class Simulation extends NamedRow {
  @column() declare studyId: number
  @column() declare revisionId: number
  @column() declare userId: number
  @column() declare status: 'queued' | 'running' | 'succeeded' | 'failed'
  /** Null leaves it to the study's simulate.ts. */
  @column() declare participants: number | null
  @column() declare seed: number | null
  @column() declare done: number
  @column(asJson) declare report: Report | false
  @column() declare exception: string | null

  get underWay(): boolean {
    return this.status === 'queued' || this.status === 'running'
  }
}
