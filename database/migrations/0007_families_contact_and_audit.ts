import { BaseSchema } from '@adonisjs/lucid/schema'

export default class extends BaseSchema {
  override async up(): Promise<void> {
    this.schema.alterTable('users', (table) => {
      table.string('language').notNullable().defaultTo('en-us')
      for (const kind of ['next_session', 'new_studies', 'study_updates', 'response_questions']) {
        table.boolean(`email_${kind}`).notNullable().defaultTo(true)
      }
      table.string('unsubscribe_token').unique()
      table.text('totp_secret')
      table.integer('totp_step').notNullable().defaultTo(0)
    })
    this.schema.createTable('recovery_codes', (table) => {
      table.integer('user_id').notNullable().references('users.id').onDelete('CASCADE')
      table.string('hash', 64).notNullable()
      table.primary(['user_id', 'hash'])
    })
    this.schema.alterTable('profiles', (table) => {
      table.boolean('adult').notNullable().defaultTo(false)
      table.text('gender_self_describe').notNullable().defaultTo('')
    })
    this.schema.createTable('demographics', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      table.integer('user_id').notNullable().references('users.id').onDelete('CASCADE').index()
      table.text('answers').notNullable()
      table.string('created_at', 24).notNullable()
    })
    this.schema.alterTable('labs', (table) => void table.string('slug').unique())

    this.schema.alterTable('sessions', (table) => {
      table.string('kind').notNullable().defaultTo('frames')
      table.string('language').notNullable().defaultTo('en-us')
      table.integer('demographic_id').index()
      table.boolean('guest').notNullable().defaultTo(false)
      table.text('parameters').notNullable().defaultTo('{}')
      table.string('participant_key', 64)
      table.string('payment_status').notNullable().defaultTo('')
      table.string('session_status').notNullable().defaultTo('')
      table.boolean('starred').notNullable().defaultTo(false)
      table.string('withdrawn_at', 24)
      table.string('updated_at', 24).notNullable().defaultTo('')
      // Readings of the log, so that an export knows its columns before it reads any answer.
      table.integer('sequence_length').notNullable().defaultTo(0)
      table.text('last_frame')
      table.integer('last_frame_seq').notNullable().defaultTo(0)
      table.unique(['study_id', 'participant_key'])
      table.index('token_hash')
    })
    this.schema.raw(
      "create index events_outline on events (session_id, seq) where type in ('conditions', 'global')"
    )
    this.schema.createTable('former_tokens', (table) => {
      table.integer('session_id').notNullable().references('sessions.id').onDelete('CASCADE')
      table.string('hash', 64).notNullable()
      table.primary(['session_id', 'hash'])
    })

    this.schema.createTable('feedback', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      table
        .integer('session_id')
        .notNullable()
        .references('sessions.id')
        .onDelete('CASCADE')
        .index()
      table.integer('user_id').notNullable().references('users.id')
      table.text('comment').notNullable()
      table.string('created_at', 24).notNullable()
    })
    this.schema.createTable('messages', (table) => {
      table.increments('id')
      table.integer('study_id').notNullable().references('studies.id').index()
      table.integer('user_id').notNullable().references('users.id')
      table.string('purpose').notNullable()
      table.text('subject').notNullable()
      table.text('body').notNullable()
      table.string('created_at', 24).notNullable()
    })
    this.schema.createTable('message_recipients', (table) => {
      table.integer('message_id').notNullable().references('messages.id')
      table.integer('user_id').notNullable().references('users.id').onDelete('CASCADE').index()
      table.primary(['message_id', 'user_id'])
    })
    this.schema.createTable('announcements', (table) => {
      table.integer('study_id').notNullable().references('studies.id')
      table.integer('profile_id').notNullable().references('profiles.id').onDelete('CASCADE')
      table.integer('user_id').notNullable().references('users.id').onDelete('CASCADE')
      table.string('day', 10).notNullable()
      table.primary(['study_id', 'profile_id'])
      table.index(['user_id', 'day'])
    })
    this.schema.alterTable('outbox_mails', (table) => {
      table.text('headers').notNullable().defaultTo('{}')
    })

    this.schema.createTable('accesses', (table) => {
      table.increments('id')
      table.integer('user_id').notNullable().references('users.id')
      table.integer('study_id').references('studies.id').index()
      table.string('session', 36)
      table.text('address').notNullable()
      table.string('token')
      table.string('created_at', 24).notNullable()
      table.index(['user_id', 'created_at'])
    })
  }
}
