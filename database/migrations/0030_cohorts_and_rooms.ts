import { BaseSchema } from '@adonisjs/lucid/schema'

type Table = Parameters<Parameters<BaseSchema['schema']['createTable']>[1]>[0]

function ofCohort(table: Table): void {
  table.integer('cohort_id').notNullable().references('cohorts.id').onDelete('CASCADE')
}

export default class extends BaseSchema {
  override async up(): Promise<void> {
    this.schema.createTable('cohorts', (table) => {
      table.increments('id')
      table.string('name', 64).notNullable().unique()
      table.integer('study_id').notNullable().references('studies.id').index()
      table.integer('revision_id').references('revisions.id')
      table.string('mode').notNullable()
      table.string('walk_in').unique()
      table.text('description').notNullable()
      table.text('settings').notNullable()
      table.integer('seed').notNullable()
      table.integer('seats_made').notNullable()
      // Each counts one kind of change, so that a process can tell what it has to read again.
      table.integer('version').notNullable().defaultTo(0)
      table.integer('roster').notNullable().defaultTo(0)
      table.integer('erasures').notNullable().defaultTo(0)
      table.string('due_at', 24).index()
      table.string('created_at', 24).notNullable()
    })

    this.schema.createTable('seats', (table) => {
      table.increments('id')
      ofCohort(table)
      table.integer('number').notNullable()
      table.string('name', 64).notNullable()
      table.string('label', 128)
      table.boolean('claimed').notNullable()
      table.text('parameters').notNullable()
      table.integer('session_id').references('sessions.id').unique()
      table.string('created_at', 24).notNullable()
      for (const column of ['number', 'name', 'label']) table.unique(['cohort_id', column])
    })

    this.schema.createTable('cohort_states', (table) => {
      ofCohort(table)
      table.string('owner').notNullable()
      table.integer('version').notNullable()
      table.text('state').notNullable()
      table.primary(['cohort_id', 'owner'])
    })

    this.schema.createTable('cohort_values', (table) => {
      table.bigIncrements('id')
      ofCohort(table)
      table.integer('version').notNullable()
      table.string('owner').notNullable()
      table.string('field').notNullable()
      table.text('data')
      table.text('context').notNullable()
      table.integer('seat')
      table.string('written_at', 24).notNullable()
      // None by owner: it would make each turn write a page of the file for every session in it.
      table.index(['cohort_id', 'version'])
    })

    this.schema.createTable('cohort_visits', (table) => {
      table.bigIncrements('id')
      ofCohort(table)
      table.integer('seat').notNullable()
      table.integer('position').notNullable()
      table.string('page').notNullable()
      table.string('entered_at', 24).notNullable()
      table.string('left_at', 24).notNullable()
      table.string('context').notNullable()
      table.index(['cohort_id', 'id'])
    })

    this.schema.createTable('cohort_events', (table) => {
      table.bigIncrements('id')
      ofCohort(table)
      table.string('created_at', 24).notNullable()
      table.string('kind').notNullable()
      table.integer('seat')
      table.integer('user_id').references('users.id')
      table.text('detail').notNullable()
      table.index(['cohort_id', 'id'])
    })

    this.schema.createTable('rooms', (table) => {
      table.increments('id')
      table.string('name', 64).notNullable().unique()
      table.integer('study_id').notNullable().references('studies.id').index()
      table.integer('cohort_id').references('cohorts.id').unique()
      table.text('labels').notNullable()
      table.integer('capacity')
      table.boolean('open').notNullable()
      table.string('created_at', 24).notNullable()
    })

    this.schema.createTable('room_visitors', (table) => {
      table.string('id', 36).primary()
      table.integer('room_id').notNullable().references('rooms.id').onDelete('CASCADE').index()
      table.string('process').notNullable()
      table.string('label', 128)
      table.string('seen_at', 24).notNullable()
    })
  }
}
