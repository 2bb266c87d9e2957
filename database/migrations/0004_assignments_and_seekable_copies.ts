import { BaseSchema } from '@adonisjs/lucid/schema'

export default class extends BaseSchema {
  override async up(): Promise<void> {
    this.schema.createTable('assignments', (table) => {
      table.integer('session_id').notNullable().references('sessions.id').onDelete('CASCADE')
      table.integer('study_id').notNullable().references('studies.id')
      table.string('key', 500).notNullable()
      table.string('band').notNullable()
      table.integer('choice').notNullable()
      table.primary(['session_id', 'key'])
      table.index(['study_id', 'key', 'band'])
    })

    this.schema.createTable('seekable_copies', (table) => {
      table.integer('recording_id').notNullable().references('recordings.id').onDelete('CASCADE')
      // How many chunks it was made from. Key and size are null where they are not readable media.
      table.integer('chunks').notNullable()
      table.text('key')
      table.bigInteger('size')
      table.primary(['recording_id', 'chunks'])
    })
  }
}
