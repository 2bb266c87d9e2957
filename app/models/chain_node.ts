import { column } from '@adonisjs/lucid/orm'
import type { Attached } from '#models/asset'
import { Row, asBoolean, asJson } from '#models/row'

export default class ChainNode extends Row {
  @column() declare chainId: number
  @column() declare parentId: number | null
  @column() declare degree: number
  /** Null once one of its sources has been erased. */
  @column(asJson) declare definition: unknown
  @column(asJson) declare assets: Attached
  /** The sessions whose answers it was made from. */
  @column(asJson) declare sources: number[]
  /** Its `afterNode` has yet to run. */
  @column(asBoolean) declare pending: boolean
  /** The reason. */
  @column() declare failed: string | null
}
