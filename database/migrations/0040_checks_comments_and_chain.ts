import { BaseSchema } from '@adonisjs/lucid/schema'
import { chainStart, digestOf, linkOf } from '#app/proof/chain'

export default class extends BaseSchema {
  override async up(): Promise<void> {
    this.schema.createTable('checks', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      // A revision keeps only its newest. An approval copies what it found into the log.
      table.integer('revision_id').notNullable().references('revisions.id').unique()
      table.string('status').notNullable()
      table.text('report').notNullable()
      table.string('created_at', 24).notNullable()
    })

    this.schema.createTable('comments', (table) => {
      table.increments('id')
      table.string('uuid', 36).notNullable().unique()
      table.integer('study_id').notNullable().references('studies.id').index()
      table.integer('revision_id').notNullable().references('revisions.id')
      table.integer('user_id').notNullable().references('users.id')
      table.string('about').notNullable()
      table.text('name').notNullable()
      table.text('text').notNullable()
      table.integer('resolver_id').references('users.id')
      table.string('resolved_at', 24)
      table.string('created_at', 24).notNullable()
    })

    this.schema.alterTable('study_logs', (table) => {
      table.text('actor')
      table.string('hash', 64)
    })
    this.schema.alterTable('studies', (table) => {
      table.string('log_head', 64)
    })

    // The rows that a site has already are chained as they stand now.
    this.defer(async (db) => {
      for (const study of await db.from('studies').select('id', 'uuid')) {
        const rows = await db
          .from('study_logs')
          .leftJoin('users', 'users.id', 'study_logs.user_id')
          .where('study_id', study.id)
          .select('study_logs.*', 'users.uuid', 'users.email')
          .orderBy('study_logs.id')
        let hash = chainStart(study.uuid)
        for (const row of rows) {
          const digest = digestOf({ user_id: row.uuid, user: row.email, extra: row.extra })
          hash = linkOf(hash, row, digest)
          await db.from('study_logs').where('id', row.id).update({ actor: row.email, hash })
        }
        await db.from('studies').where('id', study.id).update({ log_head: hash })
      }
    })
  }
}
