import { column } from '@adonisjs/lucid/orm'
import { NamedRow } from '#models/row'
import type { Mode } from '#models/session'

/** A zip of videos. `archived_recordings` lists what it holds, from before its first byte is written. */
export default class Archive extends NamedRow {
  @column() declare studyId: number
  @column() declare mode: Mode
  @column() declare name: string
  /** Null until the whole file is in the store. */
  @column({ consume: (size) => (size === null ? null : Number(size)) }) declare size: number | null
  @column() declare requestedAt: string

  get folder(): string {
    return `archives/${this.uuid}`
  }

  get key(): string {
    return `${this.folder}/${this.name}`
  }
}
