import { BaseSchema } from '@adonisjs/lucid/schema'

export default class extends BaseSchema {
  override async up(): Promise<void> {
    this.schema.createTable('simulations', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      // A study keeps only its newest, whose sessions are the simulated ones that it has.
      table.integer('study_id').notNullable().references('studies.id').unique()
      table.integer('revision_id').notNullable().references('revisions.id')
      table.integer('user_id').notNullable().references('users.id')
      table.string('status').notNullable()
      table.integer('participants')
      table.integer('seed')
      table.integer('done').notNullable()
      table.text('report').notNullable()
      table.text('exception')
      table.string('created_at', 24).notNullable()
    })
  }
}
