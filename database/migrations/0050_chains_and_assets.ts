import { BaseSchema } from '@adonisjs/lucid/schema'
import type { Knex } from 'knex'

export default class extends BaseSchema {
  override async up(): Promise<void> {
    const create = (name: string, columns: (table: Knex.TableBuilder) => void): void =>
      void this.schema.createTable(name, (table) => {
        table.increments('id')
        columns(table)
        table.string('created_at', 24).notNullable()
      })
    const partOf = (
      table: Knex.TableBuilder,
      column: string,
      parent: string
    ): Knex.ReferencingColumnBuilder =>
      table.integer(column).references(`${parent}.id`).onDelete('CASCADE')
    const required = (table: Knex.TableBuilder, type: 'text' | 'integer', names: string): void =>
      names.split(' ').forEach((name) => table[type](name).notNullable())

    create('assets', (table) => {
      table.string('uuid', 36).notNullable().unique()
      table.integer('study_id').notNullable().references('studies.id')
      partOf(table, 'session_id', 'sessions').index()
      required(table, 'text', 'identity kind extension files source')
      table.boolean('personal').notNullable()
      table.unique(['study_id', 'identity'])
    })

    create('chain_tasks', (table) => {
      table.integer('study_id').notNullable().references('studies.id')
      table.integer('revision_id').notNullable().references('revisions.id')
      required(table, 'text', 'mode name rules seed blocks')
      // A draft's task starts afresh with each revision. Participants' has 0, and outlasts amendments.
      required(table, 'integer', 'draft')
      table.text('fault')
      table.string('sweep_at', 24)
      table.unique(['study_id', 'mode', 'name', 'draft'])
    })

    create('chains', (table) => {
      partOf(table, 'task_id', 'chain_tasks').notNullable()
      required(table, 'text', 'participant_group block definition state')

      required(table, 'integer', 'number degree taken lot')
      table.bigInteger('owner').notNullable()
      table.integer('head_id')
      const offered = ['task_id', 'owner', 'participant_group', 'block', 'state']
      table.index([...offered, 'degree', 'taken', 'lot'], 'chains_balanced')
      table.index([...offered, 'lot'], 'chains_at_random')
      table.unique(['task_id', 'owner', 'number'])
    })

    create('chain_nodes', (table) => {
      partOf(table, 'chain_id', 'chains').notNullable().index()
      table.integer('parent_id')
      required(table, 'integer', 'degree')
      // `sources` lists the sessions whose answers it was made from.
      required(table, 'text', 'assets sources')
      table.text('definition')
      table.boolean('pending').notNullable()
      table.text('failed')
    })
    // The database itself refuses a fork.
    this.schema.raw(
      'create unique index chain_nodes_unforked on chain_nodes (chain_id, degree) where failed is null'
    )

    create('chain_visits', (table) => {
      partOf(table, 'task_id', 'chain_tasks').notNullable()
      partOf(table, 'session_id', 'sessions').notNullable().index()
      required(table, 'text', 'participant blocks assets')
      required(table, 'integer', 'number step trials block_trials fed_back')
      for (const name of ['repeats', 'offer', 'result', 'failed']) table.text(name)
      for (const name of ['waiting_since', 'deadline']) table.string(name, 24)
      table.unique(['task_id', 'session_id'])
      table.index(['task_id', 'number'])
      table.index(['task_id', 'deadline'])
    })

    create('chain_trials', (table) => {
      partOf(table, 'task_id', 'chain_tasks').notNullable()
      partOf(table, 'chain_id', 'chains').notNullable().index()
      partOf(table, 'node_id', 'chain_nodes').notNullable().index()
      partOf(table, 'session_id', 'sessions').notNullable()

      table.integer('repeat_of')
      required(table, 'integer', 'number after_seq')
      required(table, 'text', 'status assets')
      for (const name of ['definition', 'frames', 'answer', 'analysis', 'judgment', 'failed'])
        table.text(name)
      for (const name of ['deadline', 'answered_at']) table.string(name, 24)
      table.unique(['session_id', 'task_id', 'number'])
      table.index(['session_id', 'chain_id'])
      table.index(['task_id', 'deadline'])
    })
  }
}
