import { BaseSchema } from '@adonisjs/lucid/schema'

export default class extends BaseSchema {
  override async up(): Promise<void> {
    // Pages count a study's visible and waiting sessions from this alone.
    this.schema.alterTable(
      'sessions',
      (table) => void table.index(['study_id', 'mode', 'ruling', 'has_video'])
    )
  }
}
