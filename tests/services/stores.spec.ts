import { randomBytes } from 'node:crypto'
import { Readable } from 'node:stream'
import { buffer, text } from 'node:stream/consumers'
import { test } from '@japa/runner'
import { Outage } from '#app/site/errors'
import { headersOf } from '#app/storage/file_headers'
import { openStore } from '#app/storage/store'
import { newBucket } from '#tests/servers/stores'

for (const kind of ['gs', 's3']) {
  test.group(`The ${kind} store`, (group) => {
    let bucket
    let store
    group.each.setup(async () => {
      bucket = await newBucket(kind)
      store = await openStore(new URL(bucket.url))
    })

    test('gives back the same bytes, whole, by range and from a copy', async ({ assert }) => {
      const bytes = randomBytes(20 * 2 ** 20)
      await store.putStream('a/large', Readable.from([bytes.subarray(0, 999), bytes.subarray(999)]))
      await store.put('a/plain', '0123456789')
      await store.put('a/empty', '')
      await store.copy('a/plain', 'b/ü +&%#?.css', headersOf('x.css'))

      assert.isTrue(bytes.equals(await store.getBytes('a/large')))
      assert.isTrue(
        bytes.equals(await buffer(await store.getRange('a/large', 0, bytes.length - 1)))
      )
      assert.equal(await text(await store.getRange('b/ü +&%#?.css', 2, 4)), '234')
      // s3rver takes a range that ends at byte 0 for one with no end.
      if (kind === 'gs') assert.equal(await text(await store.getRange('a/plain', 0, 0)), '0')
      assert.lengthOf(await store.getBytes('a/empty'), 0)
      assert.containSubset(await bucket.describe('b/ü +&%#?.css'), {
        contentType: 'text/css; charset=utf-8',
        cacheControl: 'private, max-age=31536000, immutable',
      })
    })

    test('deletes a folder of many files, and not its namesake', async ({ assert }) => {
      for (let number = 0; number < 60; number++) await store.put(`a/1/${number}`, 'x')
      await store.put('a/10/kept', 'x')
      await store.deleteAll('a/1')
      assert.deepEqual(await bucket.list(), ['a/10/kept'])
      assert.deepEqual(
        [await store.exists('a/1/0'), await store.exists('a/10/kept')],
        [false, true]
      )
    })

    test('keeps nothing of a stream that breaks', async ({ assert }) => {
      async function* breaking() {
        yield randomBytes(2 ** 20)
        throw new Error('The source broke')
      }
      await assert.rejects(
        () => store.putStream('half', Readable.from(breaking())),
        'The source broke'
      )
      assert.deepEqual(await bucket.list(), [])
    })

    test('tells an outage from a missing file', async ({ assert }) => {
      const failure = (attempt) =>
        attempt.then(
          () => assert.fail('It worked'),
          (error) => error
        )
      for (const missing of [store.getBytes('gone'), store.getRange('gone', 0, 1)].map(failure))
        assert.match((await missing).message, /answered 404/)

      await bucket.down()
      const attempts = [
        ...[store.exists('a'), store.getBytes('a'), store.getRange('a', 0, 1), store.put('a', 'x')],
        ...[
          store.putStream('a', Readable.from([Buffer.from('x')])),
          store.copy('a', 'b'),
          store.deleteAll('a'),
        ],
      ]
      for (const error of await Promise.all(attempts.map(failure)).finally(bucket.up))
        assert.instanceOf(error, Outage)
    })
  })
}
