import { BaseSchema } from '@adonisjs/lucid/schema'

export default class extends BaseSchema {
  override async up(): Promise<void> {
    this.schema.createTable('tickets', (table) => {
      table.increments('id')
      table.string('hash', 64).notNullable().unique()
      table.integer('study_id').notNullable().references('studies.id')
      table.text('entrant').notNullable()
      table.string('created_at', 24).notNullable().index()
    })

    this.schema.createTable('sessions', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      table.integer('study_id').notNullable().references('studies.id')
      table.integer('revision_id').notNullable().references('revisions.id').index()
      table.integer('user_id').references('users.id').index()
      table.integer('profile_id').references('profiles.id').index()
      table.string('imagined_birthday', 10)
      table.string('mode').notNullable()
      table.integer('seed').notNullable()
      table.string('token_hash', 64).notNullable()
      table.text('eligibility').notNullable()
      // Readings of the session's events and rulings, kept here so that lists can filter on them.
      table.integer('acknowledged').notNullable()
      table.boolean('consented').notNullable()
      table.boolean('completed').notNullable()
      table.boolean('has_video').notNullable()
      table.boolean('withdrawn').notNullable()
      table.integer('exit_seq').notNullable()
      table.string('ruling').notNullable()
      table.string('created_at', 24).notNullable()
      table.index(['study_id', 'mode', 'id'])
    })

    this.schema.createTable('events', (table) => {
      table.integer('session_id').notNullable().references('sessions.id').onDelete('CASCADE')
      table.integer('seq').notNullable()
      table.string('type').notNullable()
      // A copy of what is in `body`, so that a sequence can be measured without reading answers.
      table.text('frame')
      table.text('body').notNullable()
      table.string('received_at', 24).notNullable()
      table.primary(['session_id', 'seq'])
    })

    this.schema.createTable('recordings', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      table.integer('session_id').notNullable().references('sessions.id').onDelete('CASCADE')
      table.string('key').notNullable()
      table.text('name').notNullable()
      table.text('frame').notNullable()
      table.boolean('consent').notNullable()
      table.string('type').notNullable()
      table.boolean('finished').notNullable()
      table.string('created_at', 24).notNullable()
      table.unique(['session_id', 'key'])
    })

    this.schema.createTable('chunks', (table) => {
      table.integer('recording_id').notNullable().references('recordings.id').onDelete('CASCADE')
      table.integer('number').notNullable()
      table.integer('size').notNullable()
      table.string('sha256', 64).notNullable()
      table.primary(['recording_id', 'number'])
    })

    this.schema.createTable('consent_rulings', (table) => {
      table.increments('id')
      table
        .integer('session_id')
        .notNullable()
        .references('sessions.id')
        .onDelete('CASCADE')
        .index()
      table.integer('user_id').notNullable().references('users.id')
      table.string('ruling').notNullable()
      table.text('comment').notNullable()
      table.string('created_at', 24).notNullable()
    })
  }
}
