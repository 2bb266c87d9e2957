import { BaseSchema } from '@adonisjs/lucid/schema'

export default class extends BaseSchema {
  override async up(): Promise<void> {
    // A backlog of one kind must not slow the search for another.
    this.schema.alterTable('jobs', (table) => void table.index(['name', 'due_at', 'id']))
  }
}
