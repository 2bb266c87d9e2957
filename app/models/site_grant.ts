import { column } from '@adonisjs/lucid/orm'
import type { SiteRole } from '#app/permissions/roles'
import { Row } from '#models/row'

export default class SiteGrant extends Row {
  static override table = 'site_roles'

  @column() declare userId: number
  @column() declare role: SiteRole
}
