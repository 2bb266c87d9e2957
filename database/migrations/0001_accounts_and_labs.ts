import { BaseSchema } from '@adonisjs/lucid/schema'

// Times are ISO text in UTC and JSON is text, so that every database gives back the same values.
export default class extends BaseSchema {
  override async up(): Promise<void> {
    this.schema.createTable('users', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      table.string('email').notNullable().unique()
      table.string('password').notNullable()
      table.string('name').notNullable()
      table.boolean('is_researcher').notNullable()
      table.boolean('is_superuser').notNullable()
      table.boolean('is_active').notNullable()
      table.string('created_at', 24).notNullable()
    })

    this.schema.createTable('profiles', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      table.integer('user_id').notNullable().references('users.id').index()
      table.string('given_name').notNullable()
      table.string('birthday', 10).notNullable()
      table.string('gender', 2).notNullable()
      table.integer('gestational_weeks')
      table.text('languages').notNullable()
      table.text('conditions').notNullable()
      table.text('additional_information').notNullable()
      table.boolean('deleted').notNullable()
      table.string('created_at', 24).notNullable()
    })

    // These two have the columns that Adonis's own stores expect.
    this.schema.createTable('api_tokens', (table) => {
      table.increments('id')
      table.integer('tokenable_id').notNullable().references('users.id')
      table.string('type').notNullable()
      table.string('name')
      table.string('hash').notNullable()
      table.text('abilities').notNullable()
      for (const column of ['created_at', 'updated_at', 'last_used_at', 'expires_at']) {
        table.timestamp(column).nullable()
      }
    })

    this.schema.createTable('browser_sessions', (table) => {
      table.string('id').primary()
      table.text('data').notNullable()
      table.string('user_id').index()
      table.timestamp('expires_at').notNullable().index()
    })

    this.schema.createTable('labs', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      table.string('name').notNullable()
      table.string('institution').notNullable()
      table.string('principal_investigator_name').notNullable()
      table.string('contact_email').notNullable()
      table.text('lab_website').notNullable()
      table.text('description').notNullable()
      table.boolean('approved').notNullable()
      table.string('newcomer_role')
      table.string('created_at', 24).notNullable()
    })

    this.schema.createTable('join_requests', (table) => {
      table.increments('id')
      table.integer('lab_id').notNullable().references('labs.id')
      table.integer('user_id').notNullable().references('users.id')
      table.string('created_at', 24).notNullable()
      table.unique(['lab_id', 'user_id'])
    })

    this.schema.createTable('site_roles', (table) => {
      table.increments('id')
      table.integer('user_id').notNullable().references('users.id')
      table.string('role').notNullable()
      table.string('created_at', 24).notNullable()
      table.unique(['user_id', 'role'])
    })

    this.schema.createTable('lab_roles', (table) => {
      table.increments('id')
      table.integer('lab_id').notNullable().references('labs.id')
      table.integer('user_id').notNullable().references('users.id').index()
      table.string('role').notNullable()
      table.string('created_at', 24).notNullable()
      table.unique(['lab_id', 'user_id'])
    })
  }
}
