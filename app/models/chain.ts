import { column } from '@adonisjs/lucid/orm'
import { Row, asJson } from '#models/row'

/**
 * `busy` opens again once its head is answered or processed, and `closing` only if a trial fails.
 * `held` waits for a ruling on consent.
 */
export type ChainState = 'open' | 'busy' | 'closing' | 'held' | 'full' | 'failed'

export default class Chain extends Row {
  @column() declare taskId: number
  /** 0 for a chain across participants. Else the id of its session, or minus that of its group. */
  @column({ consume: Number }) declare owner: number
  @column() declare number: number
  @column() declare participantGroup: string
  @column() declare block: string
  @column(asJson) declare definition: unknown

  // These follow from its nodes and trials, and are kept here so that an index can hand out trials.
  @column() declare state: ChainState
  @column() declare headId: number | null
  @column() declare degree: number
  /** The places at the head that trials hold. */
  @column() declare taken: number
  /** A random number that breaks ties. */
  @column() declare lot: number
}
