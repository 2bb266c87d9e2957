import { column } from '@adonisjs/lucid/orm'
import type { LabRole } from '#app/permissions/roles'
import { NamedRow, asBoolean } from '#models/row'

export default class Lab extends NamedRow {
  @column() declare name: string
  /** Its page for families is `/studies/<slug>/`. */
  @column() declare slug: string
  @column() declare institution: string
  @column() declare principalInvestigatorName: string
  @column() declare contactEmail: string
  @column() declare labWebsite: string
  @column() declare description: string
  /** Whether the site lets it run studies. */
  @column(asBoolean) declare approved: boolean
  /** The role that every new researcher gets in it, as in a sandbox. */
  @column() declare newcomerRole: LabRole | null
}
