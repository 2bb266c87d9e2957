import { DbAccessTokensProvider } from '@adonisjs/auth/access_tokens'
import { column, hasMany } from '@adonisjs/lucid/orm'
import type { HasMany } from '@adonisjs/lucid/types/relations'
import SiteGrant from '#models/site_grant'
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

  @hasMany(() => SiteGrant) declare siteGrants: HasMany<typeof SiteGrant>
}
