import db from '@adonisjs/lucid/services/db'
import { beforeSave, belongsTo, column } from '@adonisjs/lucid/orm'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import type { BelongsTo } from '@adonisjs/lucid/types/relations'
import type { AmendmentState, State } from '#app/workflow/table'
import type { BuildKind } from '#models/build'
import Lab from '#models/lab'
import Revision from '#models/revision'
import { NamedRow, asBoolean, asJson } from '#models/row'
import type { Details, UnreviewedDetails } from '#protocol/details'

export type StudyQuery = ModelQueryBuilderContract<typeof Study>

export default class Study extends NamedRow {
  @column() declare salt: string
  @column() declare hashDigits: number
  @column() declare labId: number
  @column() declare state: State
  @column() declare amendmentState: AmendmentState | null
  /** Set while a build runs, which locks the workflow. */
  @column() declare building: BuildKind | null
  /** The newest revision saved. */
  @column() declare revisionId: number
  @column() declare submittedRevisionId: number | null
  @column() declare approvedRevisionId: number | null
  @column() declare liveRevisionId: number | null
  @column() declare previewRevisionId: number | null
  @column() declare submitterId: number | null
  @column() declare submittedAt: string | null
  @column() declare previewSummary: string
  @column(asBoolean) declare public: boolean
  @column(asBoolean) declare sharedPreview: boolean
  @column() declare priority: number
  @column(asJson) declare mustHaveParticipated: string[]
  @column(asJson) declare mustNotHaveParticipated: string[]
  @column(asBoolean) declare blockIneligible: boolean
  @column() declare maxResponses: number | null
  @column() declare updatedAt: string

  @belongsTo(() => Lab) declare lab: BelongsTo<typeof Lab>
  @belongsTo(() => Revision) declare revision: BelongsTo<typeof Revision>
  @belongsTo(() => Revision, { foreignKey: 'approvedRevisionId' })
  declare approved: BelongsTo<typeof Revision> | null
  @belongsTo(() => Revision, { foreignKey: 'liveRevisionId' })
  declare live: BelongsTo<typeof Revision> | null

  @beforeSave()
  static touch(study: Study): void {
    study.updatedAt = new Date().toISOString()
  }

  /** Studies with their lab and revisions loaded, as the getters below need. */
  static whole(trx?: TransactionClientContract): StudyQuery {
    return this.query({ client: trx })
      .select('studies.*')
      .preload('lab')
      .preload('revision')
      .preload('approved')
      .preload('live', (revision) => revision.preload('lab'))
  }

  /** Runs `change` in a transaction, on a fresh copy of the study that nobody else can write. */
  static locked<T>(
    id: number,
    change: (study: Study, trx: TransactionClientContract) => Promise<T>
  ): Promise<T> {
    return db.transaction(async (trx) =>
      change(await this.whole(trx).where('id', id).forUpdate().firstOrFail(), trx)
    )
  }

  fresh(): Promise<Study> {
    return Study.whole().where('id', this.id).firstOrFail()
  }

  get name(): string {
    return this.revision.name
  }

  /** A build hides the state without changing it, so a running study keeps serving. */
  get shownState(): State | 'previewing' | 'deploying' {
    return this.building ? `${this.building}ing` : this.state
  }

  get unreviewed(): UnreviewedDetails {
    return {
      preview_summary: this.previewSummary,
      public: this.public,
      shared_preview: this.sharedPreview,
      priority: this.priority,
      must_have_participated: this.mustHaveParticipated,
      must_not_have_participated: this.mustNotHaveParticipated,
      block_ineligible: this.blockIneligible,
      max_responses: this.maxResponses,
    }
  }

  set unreviewed(details: UnreviewedDetails) {
    this.previewSummary = details.preview_summary
    this.public = details.public
    this.sharedPreview = details.shared_preview
    this.priority = details.priority
    this.mustHaveParticipated = details.must_have_participated
    this.mustNotHaveParticipated = details.must_not_have_participated
    this.blockIneligible = details.block_ineligible
    this.maxResponses = details.max_responses
  }

  /** What families are shown, and judged by. */
  get liveDetails(): Details {
    return { ...this.live!.details, ...this.unreviewed }
  }

  get details(): Details {
    return { ...this.revision.details, ...this.unreviewed }
  }
}
