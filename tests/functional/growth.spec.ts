import db from '@adonisjs/lucid/services/db'
import { test } from '@japa/runner'
import { growingSite } from '#tests/support/large_site'

test('the main pages take no more queries when they have more rows to show', async ({
  assert,
  cleanup,
}) => {
  const { grow, pages, remove } = await growingSite()
  cleanup(remove)
  const knex = db.connection().getWriteClient()
  async function countQueries() {
    const counts = {}
    for (const [name, open] of Object.entries(pages)) {
      // The queue's own queries go on beside any page, so the lowest of three counts.
      counts[name] = Infinity
      for (let round = 0; round < 3; round++) {
        let count = 0
        const hear = ({ sql }) =>
          (count += Number(/^select/.test(sql) && !/jobs|schedules/.test(sql)))
        knex.on('query', hear)
        assert.equal((await open()).status, 200, name)
        knex.off('query', hear)
        counts[name] = Math.min(counts[name], count)
      }
    }
    return counts
  }
  await grow({ studies: 4, families: 4, sessions: 4, ownSessions: 2 })
  const few = await countQueries()
  await grow({ studies: 60, families: 60, sessions: 240, ownSessions: 12 })
  assert.deepEqual(await countQueries(), few)
  assert.isAbove(Math.min(...Object.values(few)), 1)
  await db
    .from('users')
    .whereRaw("email like '________-____-%'")
    .update({ email_new_studies: false })
})
