import db from '@adonisjs/lucid/services/db'
import { test } from '@japa/runner'

test.group('A commit', (group) => {
  group.setup(async () => {
    await db.rawQuery(
      'create table pairs (id integer primary key, other integer references pairs (id) deferrable initially deferred)'
    )
    return () => db.rawQuery('drop table pairs')
  })
  const ids = async () => (await db.from('pairs').select('id')).map(({ id }) => id)

  test('that the database refuses throws, runs nothing that waited for it, and spoils no later one', async ({
    assert,
  }) => {
    let told = false
    const orphan = async (trx) => {
      trx.after('commit', () => void (told = true))
      await trx.table('pairs').insert({ id: 1, other: 99 })
    }
    await assert.rejects(() => db.transaction(orphan), /foreign key/i)
    const byHand = await db.transaction()
    await orphan(byHand)
    await assert.rejects(() => byHand.commit(), /foreign key/i)
    assert.deepEqual([told, await ids()], [false, []])

    await db.transaction((trx) => trx.table('pairs').insert({ id: 2 }))
    assert.deepEqual(await ids(), [2])
  })

  test('after a failed statement succeeds only if its rows are stored', async ({ assert }) => {
    const committed = await db
      .transaction(async (trx) => {
        const insert = () => trx.table('pairs').insert({ id: 3 })
        await insert()
        await insert().catch(() => {})
      })
      .then(
        () => true,
        () => false
      )
    assert.equal(committed, (await ids()).includes(3))
  })
})
