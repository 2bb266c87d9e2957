import { column } from '@adonisjs/lucid/orm'
import type { Manifest } from '#app/storage/blobs'
import type { BuildKind } from '#models/build'
import { Row, asJson } from '#models/row'

/** A folder that a build finished writing. The play host serves no other. */
export default class Publication extends Row {
  @column() declare studyId: number
  @column() declare revisionId: number
  @column() declare kind: BuildKind
  @column() declare folder: string
  @column(asJson) declare files: Manifest
}
