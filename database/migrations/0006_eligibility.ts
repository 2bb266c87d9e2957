import { BaseSchema } from '@adonisjs/lucid/schema'

export default class extends BaseSchema {
  override async up(): Promise<void> {
    this.schema.alterTable('studies', (table) => {
      table.text('must_have_participated').notNullable().defaultTo('[]')
      table.text('must_not_have_participated').notNullable().defaultTo('[]')
      table.boolean('block_ineligible').notNullable().defaultTo(false)
      table.integer('max_responses')
    })

    this.schema.alterTable('sessions', (table) => {
      // Overrides whether it counts towards the study's limit.
      table.boolean('tallied')
    })
  }
}
