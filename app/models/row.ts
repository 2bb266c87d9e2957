import { randomUUID } from 'node:crypto'
import { BaseModel, beforeCreate, column } from '@adonisjs/lucid/orm'

/** Options for columns, so that SQLite and PostgreSQL give the same values. */
export const asBoolean = { consume: Boolean }
export const asJson = {
  prepare: (value: unknown) => JSON.stringify(value),
  consume: (text: string) => JSON.parse(text),
}

export class Row extends BaseModel {
  @column({ isPrimary: true }) declare id: number
  @column() declare createdAt: string

  @beforeCreate()
  static stamp(row: Row): void {
    row.createdAt ??= new Date().toISOString()
  }
}

/** A row that addresses name, by an id that cannot be guessed. */
export class NamedRow extends Row {
  @column() declare uuid: string

  @beforeCreate()
  static identify(row: NamedRow): void {
    row.uuid ??= randomUUID()
  }
}
