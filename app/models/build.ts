import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import Revision from '#models/revision'
import { NamedRow, asBoolean } from '#models/row'

export type BuildKind = 'preview' | 'deploy'

export default class Build extends NamedRow {
  @column() declare studyId: number
  @column() declare revisionId: number
  @column() declare userId: number
  @column() declare kind: BuildKind
  @column() declare status: 'queued' | 'running' | 'succeeded' | 'failed'
  /** Someone paused the study during this deploy. */
  @column(asBoolean) declare keepPaused: boolean
  /** What the job did. The other two hold Docker's and the container's output. */
  @column() declare log: string
  @column() declare imageLog: string
  @column() declare buildLog: string
  @column() declare exception: string | null
  @column() declare finishedAt: string | null

  @belongsTo(() => Revision) declare revision: BelongsTo<typeof Revision>
}
