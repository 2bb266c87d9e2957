import { belongsTo, column } from '@adonisjs/lucid/orm'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import Revision from '#models/revision'
import { NamedRow } from '#models/row'
import User from '#models/user'

export const COMMENT_TARGETS = ['field', 'frame', 'file'] as const

/** A remark in a review. It stays with its field, frame or file through later revisions. */
export default class Comment extends NamedRow {
  @column() declare studyId: number
  @column() declare revisionId: number
  @column() declare userId: number
  @column() declare about: (typeof COMMENT_TARGETS)[number] | 'study'
  /** Of that field, frame or file. */
  @column() declare name: string
  @column() declare text: string
  @column() declare resolverId: number | null
  @column() declare resolvedAt: string | null

  @belongsTo(() => User) declare user: BelongsTo<typeof User>
  @belongsTo(() => User, { foreignKey: 'resolverId' }) declare resolver: BelongsTo<
    typeof User
  > | null
  @belongsTo(() => Revision) declare revision: BelongsTo<typeof Revision>
}
