import { belongsTo, column, hasMany } from '@adonisjs/lucid/orm'
import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import type { BelongsTo, HasMany } from '@adonisjs/lucid/types/relations'
import ConsentRuling, { type Ruling } from '#models/consent_ruling'
import Demographic from '#models/demographic'
import Feedback from '#models/feedback'
import Recording from '#models/recording'
import Study from '#models/study'
import Profile from '#models/profile'
import Revision from '#models/revision'
import { NamedRow, asBoolean, asJson } from '#models/row'
import User from '#models/user'

export const MODES = ['live', 'preview', 'simulated'] as const
export type Mode = (typeof MODES)[number]
export type SessionQuery = ModelQueryBuilderContract<typeof Session>

export default class Session extends NamedRow {
  @column() declare studyId: number
  @column() declare revisionId: number
  @column() declare userId: number | null
  @column() declare profileId: number | null
  /** Previews and simulations have no profile, only an age. */
  @column() declare imaginedBirthday: string | null
  @column() declare mode: Mode
  @column() declare kind: 'frames' | 'jspsych' | 'external'
  @column() declare language: string
  @column() declare demographicId: number | null
  /** It began without an account. Its hashed ids stay its own if someone claims it. */
  @column(asBoolean) declare guest: boolean
  /** The query with which a guest arrived. */
  @column(asJson) declare parameters: Record<string, string>
  @column() declare participantKey: string | null
  @column() declare seed: number
  @column({ serializeAs: null }) declare tokenHash: string
  @column(asJson) declare eligibility: string[]
  @column() declare acknowledged: number
  @column(asBoolean) declare consented: boolean
  @column(asBoolean) declare completed: boolean
  @column(asBoolean) declare hasVideo: boolean
  @column(asBoolean) declare withdrawn: boolean
  /** The event that `withdrawn` was read from. */
  @column() declare exitSeq: number
  @column() declare sequenceLength: number
  @column() declare lastFrame: string | null
  @column() declare updatedAt: string
  @column() declare paymentStatus: string
  @column() declare sessionStatus: string
  @column(asBoolean) declare starred: boolean
  /** Overrides whether it counts towards the study's limit. */
  @column({ consume: (value) => (value === null ? null : Boolean(value)) }) declare tallied:
    boolean | null
  /** The newest of `rulings`. */
  @column() declare ruling: Ruling

  @belongsTo(() => User) declare user: BelongsTo<typeof User> | null
  @belongsTo(() => Profile) declare profile: BelongsTo<typeof Profile> | null
  @belongsTo(() => Revision) declare revision: BelongsTo<typeof Revision>
  @belongsTo(() => Demographic) declare demographic: BelongsTo<typeof Demographic> | null
  @belongsTo(() => Study) declare study: BelongsTo<typeof Study>
  @hasMany(() => Feedback) declare feedback: HasMany<typeof Feedback>
  @hasMany(() => Recording) declare recordings: HasMany<typeof Recording>
  @hasMany(() => ConsentRuling) declare rulings: HasMany<typeof ConsentRuling>

  /** Sessions with all that pages and exports show beside their events. */
  static whole(): SessionQuery {
    return this.query()
      .preload('user')
      .preload('profile')
      .preload('demographic')
      .preload('revision', (revision) => revision.select('id', 'hash'))
      .preload('rulings', (rulings) => rulings.preload('user').orderBy('id', 'desc'))
  }

  get birthday(): string | null {
    return this.profile?.birthday ?? this.imaginedBirthday
  }
}
