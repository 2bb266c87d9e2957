import { type AccessToken, DbAccessTokensProvider } from '@adonisjs/auth/access_tokens'
import { beforeCreate, column, hasMany } from '@adonisjs/lucid/orm'
import type { HasMany } from '@adonisjs/lucid/types/relations'
import SiteGrant from '#models/site_grant'
import { newSecret } from '#app/site/secrets'
import { NamedRow, asBoolean } from '#models/row'

export default class User extends NamedRow {
  static apiTokens = DbAccessTokensProvider.forModel(User, { table: 'api_tokens', prefix: 'sh_' })

  /** Always in lower case. */
  @column() declare email: string
  @column({ serializeAs: null }) declare password: string
  /** A researcher's name, or a family's nickname. */
  @column() declare name: string
  @column(asBoolean) declare isResearcher: boolean
  @column(asBoolean) declare isSuperuser: boolean
  @column(asBoolean) declare isActive: boolean
  @column() declare language: string
  @column(asBoolean) declare emailNextSession: boolean
  @column(asBoolean) declare emailNewStudies: boolean
  @column(asBoolean) declare emailStudyUpdates: boolean
  @column(asBoolean) declare emailResponseQuestions: boolean
  /** Stored rather than signed, so that links in old mail outlive a change of the site's key. */
  @column({ serializeAs: null }) declare unsubscribeToken: string
  /** Encrypted. */
  @column({ serializeAs: null }) declare totpSecret: string | null
  /** Set when the request came with a token. */
  declare currentAccessToken?: AccessToken

  @hasMany(() => SiteGrant) declare siteGrants: HasMany<typeof SiteGrant>

  @beforeCreate()
  static giveToken(user: User): void {
    user.unsubscribeToken = newSecret(24)
  }
}
