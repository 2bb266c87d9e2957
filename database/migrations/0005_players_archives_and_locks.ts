import { BaseSchema } from '@adonisjs/lucid/schema'

export default class extends BaseSchema {
  override async up(): Promise<void> {
    this.schema.alterTable('revisions', (table) => {
      table.text('player').notNullable().defaultTo('{"url":null,"commit":""}')
    })

    this.schema.alterTable('builds', (table) => {
      table.text('image_log').notNullable().defaultTo('')
      table.text('build_log').notNullable().defaultTo('')
    })

    this.schema.createTable('player_versions', (table) => {
      table.increments('id')
      table.string('key').notNullable().unique()
      table.text('files').notNullable()
      table.string('created_at', 24).notNullable()
    })

    this.schema.createTable('archives', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      table.integer('study_id').notNullable().references('studies.id')
      table.string('mode').notNullable()
      table.string('name').notNullable().unique()
      table.bigInteger('size')
      table.string('requested_at', 24).notNullable()
      table.string('created_at', 24).notNullable()
    })

    this.schema.createTable('archived_recordings', (table) => {
      table
        .integer('archive_id')
        .notNullable()
        .references('archives.id')
        .onDelete('CASCADE')
        .index()
      // Null once the recording is deleted, which condemns the archive.
      table.integer('recording_id').references('recordings.id').onDelete('SET NULL').index()
    })

    this.schema.createTable('locks', (table) => {
      table.string('name').primary()
      table.string('holder', 36).notNullable()
      table.string('lapses_at', 24).notNullable()
    })

    this.schema.createTable('schedules', (table) => {
      table.string('name').primary()
      table.string('last_day', 10).notNullable()
    })

    // The columns that Adonis's limiter expects.
    this.schema.createTable('rate_limits', (table) => {
      table.text('key').primary()
      table.integer('points').notNullable().defaultTo(0)
      table.bigInteger('expire')
    })
  }
}
