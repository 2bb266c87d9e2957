import { BaseSchema } from '@adonisjs/lucid/schema'

export default class extends BaseSchema {
  override async up(): Promise<void> {
    this.schema.createTable('studies', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      table.string('salt', 36).notNullable()
      table.integer('hash_digits').notNullable()
      table.integer('lab_id').notNullable().references('labs.id').index()
      table.string('state').notNullable().index()
      table.string('amendment_state')
      table.string('building')
      for (const role of ['', 'submitted_', 'approved_', 'live_', 'preview_']) {
        table.integer(`${role}revision_id`)
      }
      table.integer('submitter_id').references('users.id')
      table.string('submitted_at', 24)
      table.text('preview_summary').notNullable()
      table.boolean('public').notNullable()
      table.boolean('shared_preview').notNullable()
      table.integer('priority').notNullable()
      table.string('created_at', 24).notNullable()
      table.string('updated_at', 24).notNullable()
    })

    this.schema.createTable('revisions', (table) => {
      table.increments('id')
      table.integer('study_id').notNullable().references('studies.id')
      table.string('hash', 64).notNullable()
      table.integer('lab_id').notNullable().references('labs.id')
      table.text('details').notNullable()
      table.text('files').notNullable()
      table.string('image', 64)
      // Copies of what is in `details`, for searching and filtering.
      table.string('name').notNullable()
      table.integer('youngest_days').notNullable()
      table.integer('oldest_days')
      table.string('created_at', 24).notNullable()
      table.unique(['study_id', 'hash'])
    })

    this.schema.createTable('study_roles', (table) => {
      table.increments('id')
      table.integer('study_id').notNullable().references('studies.id')
      table.integer('user_id').notNullable().references('users.id').index()
      table.string('role').notNullable()
      table.string('created_at', 24).notNullable()
      table.unique(['study_id', 'user_id'])
    })

    this.schema.createTable('study_logs', (table) => {
      table.increments('id')
      table.integer('study_id').notNullable().references('studies.id').index()
      table.integer('user_id').references('users.id')
      table.string('action').notNullable()
      table.text('extra').notNullable()
      table.string('created_at', 24).notNullable()
    })

    this.schema.createTable('builds', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      table.integer('study_id').notNullable().references('studies.id').index()
      table.integer('revision_id').notNullable().references('revisions.id')
      table.integer('user_id').notNullable().references('users.id')
      table.string('kind').notNullable()
      table.string('status').notNullable()
      table.boolean('keep_paused').notNullable()
      table.text('log').notNullable()
      table.text('exception')
      table.string('created_at', 24).notNullable()
      table.string('finished_at', 24)
    })

    this.schema.createTable('publications', (table) => {
      table.increments('id')
      table.integer('study_id').notNullable().references('studies.id').index()
      table.integer('revision_id').notNullable().references('revisions.id')
      table.string('folder').notNullable().unique()
      table.string('kind').notNullable()
      table.text('files').notNullable()
      table.string('created_at', 24).notNullable()
    })

    this.schema.createTable('jobs', (table) => {
      table.increments('id')
      table.string('name').notNullable()
      table.text('payload').notNullable()
      table.integer('attempts').notNullable()
      table.string('due_at', 24).index()
      table.text('error')
      table.string('created_at', 24).notNullable()
    })

    this.schema.createTable('outbox_mails', (table) => {
      table.increments('id')
      table.string('message_id').notNullable().unique()
      table.string('recipient').notNullable()
      table.text('subject').notNullable()
      table.text('text').notNullable()
      table.string('created_at', 24).notNullable()
    })
  }
}
