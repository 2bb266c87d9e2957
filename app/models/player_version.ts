import { column } from '@adonisjs/lucid/orm'
import type { Manifest } from '#app/storage/blobs'
import { Row, asJson } from '#models/row'

/** A player's files, built or as source, which all studies share. Never changed once it is written. */
export default class PlayerVersion extends Row {
  @column() declare key: string
  @column(asJson) declare files: Manifest

  static async filesOf(key: string): Promise<Manifest | undefined> {
    const version = await this.findBy({ key })
    return version?.files
  }

  /** Of two processes that keep the same key, the first counts. */
  static async keep(key: string, files: Manifest): Promise<void> {
    await this.query()
      .knexQuery.insert({ key, files: JSON.stringify(files), created_at: new Date().toISOString() })
      .onConflict('key')
      .ignore()
  }
}
