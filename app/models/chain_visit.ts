import { column } from '@adonisjs/lucid/orm'
import type { Attached } from '#models/asset'
import { Row, asJson } from '#models/row'
import type { TaskResult } from '#protocol/chains/offer'
import type { Participant } from '#protocol/chains/task'
import type { JsonObject } from '#protocol/json'

/** One session's way through one task. */
export default class ChainVisit extends Row {
  @column() declare taskId: number
  @column() declare sessionId: number
  @column() declare number: number
  @column(asJson) declare participant: Pick<Participant, 'group' | 'store' | 'conditions'>
  @column(asJson) declare assets: Attached
  /** The block that it is in, and those to come. Null until it is admitted. */
  @column(asJson) declare blocks: string[] | null
  @column() declare trials: number
  @column() declare blockTrials: number
  /** The trials still to repeat. Null until the main trials are over. */
  @column(asJson) declare repeats: number[] | null
  /** The last trial whose feedback was offered. */
  @column() declare fedBack: number
  /** Counts the offers. The newest is kept, for a player that asks again. */
  @column() declare step: number
  @column(asJson) declare offer: JsonObject[] | null
  @column(asJson) declare result: TaskResult | null
  /** A copy of the result's reason, or "no" for one that passed, so that queries can count them. */
  @column() declare failed: string | null
  @column() declare waitingSince: string | null
  /** When it counts as abandoned. */
  @column() declare deadline: string | null
}
