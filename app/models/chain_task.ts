import { column } from '@adonisjs/lucid/orm'
import { Row, asJson } from '#models/row'
import type { Mode } from '#models/session'
import type { Settings } from '#protocol/chains/settings'

export const RULES = [
  'chainType',
  'nodesPerChain',
  'trialsPerNode',
  'propagateFailure',
  'failTrialsOnExit',
] as const

/** One task of a study, for one kind of session. Whatever changes its chains locks this row. */
export default class ChainTask extends Row {
  @column() declare studyId: number
  @column() declare revisionId: number
  @column() declare mode: Mode
  @column() declare name: string
  @column() declare draft: number
  /** The settings that give chains their shape. No amendment changes them. */
  @column(asJson) declare rules: Pick<Settings, (typeof RULES)[number]>
  /** No browser gets it. */
  @column({ serializeAs: null }) declare seed: string
  /** Each participant group with its blocks, for chains across participants. */
  @column(asJson) declare blocks: [string, string[]][]
  /** The newest error of its script. */
  @column() declare fault: string | null
  /** When the job that keeps its deadlines is due. */
  @column() declare sweepAt: string | null
}
