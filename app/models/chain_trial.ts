import { column } from '@adonisjs/lucid/orm'
import type { Attached } from '#models/asset'
import { Row, asJson } from '#models/row'
import type { Judgment } from '#protocol/chains/host'
import type { JsonObject } from '#protocol/json'

export default class ChainTrial extends Row {
  @column() declare taskId: number
  @column() declare chainId: number
  @column() declare nodeId: number
  @column() declare sessionId: number
  /** Counts a participant's trials in the task, from 1. */
  @column() declare number: number
  /** The number of the trial that it repeats. */
  @column() declare repeatOf: number | null
  /** It holds its place from `reserved` on. `answered` waits for `afterTrial`. */
  @column() declare status: 'reserved' | 'shown' | 'answered' | 'final'
  /** Its answer comes later in the session's log than this. */
  @column() declare afterSeq: number
  @column(asJson) declare definition: unknown
  @column(asJson) declare assets: Attached
  @column(asJson) declare frames: JsonObject[] | null
  @column(asJson) declare answer: unknown
  @column(asJson) declare analysis: unknown
  @column(asJson) declare judgment: Judgment | null
  /** The reason. */
  @column() declare failed: string | null
  @column() declare deadline: string | null
  @column() declare answeredAt: string | null
}
