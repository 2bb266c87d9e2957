import { test } from '@japa/runner'
import * as fc from 'fast-check'
import Session from '#models/session'
import { settings } from '#start/settings'
import { ApiClient } from '#tests/support/clients'
import { studyIn } from '#tests/support/studies'

const frame = (seq, data = { seq }) => ({ seq, type: 'frame', frame: `f${seq}`, data })

test.group("The players' API: events", (group) => {
  let study
  group.setup(async () => void (study = await studyIn('active')))

  test('a session reads back what it sent', async ({ assert }) => {
    const session = await study.guest()
    const data = { text: ' spaces, \0 and \ud800 ', empty: '', nested: [null, { a: -0.5 }] }
    await session.emit(
      { type: 'conditions', conditions: { arm: 'b' } },
      { type: 'frame', frame: '__proto__', data },
      { type: 'own', x: 1 },
      { type: 'complete' }
    )
    const { body } = await session.get('')
    assert.deepEqual(body, {
      acknowledged: 4,
      sequence: ['__proto__'],
      exp_data: JSON.parse(`{"__proto__":${JSON.stringify(data)}}`),
      conditions: { arm: 'b' },
      completed: true,
    })
  })

  test('however events are ordered, repeated or batched, each is stored once', async ({
    assert,
  }) => {
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.array(fc.integer({ min: 1, max: 8 }), { maxLength: 5 }), { maxLength: 6 }),
        async (batches) => {
          const session = await study.guest()
          const first = new Map()
          for (const [round, batch] of batches.entries()) {
            for (const seq of batch) if (!first.has(seq)) first.set(seq, round)
            const { acknowledged } = await session.must('POST', 'events', {
              events: batch.map((seq) => frame(seq, round)),
            })
            assert.equal(
              acknowledged + 1,
              [1, 2, 3, 4, 5, 6, 7, 8, 9].find((seq) => !first.has(seq))
            )
          }
          const { events } = await session.must('GET', 'events')
          assert.deepEqual(
            events.map(({ seq, data }) => [seq, data]),
            [...first].sort()
          )
        }
      ),
      { numRuns: 30 }
    )
  })

  test('many sessions that save at once each keep their own answers', async ({ assert }) => {
    const sessions = await Promise.all(Array.from({ length: 15 }, study.guest))
    await Promise.all(
      sessions.flatMap((session) =>
        [3, 1, 2, 1].map((seq) =>
          session.must('POST', 'events', { events: [frame(seq, session.id)] })
        )
      )
    )
    for (const { id, get } of sessions) {
      assert.containSubset(await get(''), {
        body: { acknowledged: 3, exp_data: { f1: id, f2: id, f3: id } },
      })
    }
  })

  test('a long backlog arrives in one request', async ({ assert }) => {
    const session = await study.guest()
    assert.deepEqual(
      await session.must('POST', 'events', {
        events: Array.from({ length: 3000 }, (_, i) => frame(i + 1)),
      }),
      { acknowledged: 3000 }
    )
  })

  test("a session's later saves are answered like its first, and still need its present token", async ({
    assert,
  }) => {
    const session = await study.guest()
    const save = async (seq, client = session) => {
      const { status, headers } = await client.post('events', { events: [frame(seq)] })
      return [status, { ...Object.fromEntries(headers), date: '' }]
    }
    assert.deepEqual(await save(1), await save(2))
    assert.equal((await save(3, new ApiClient(session.base, 'wrong')))[0], 401)
    assert.equal(
      (
        await save(3, new ApiClient(session.base.replace('127.0.0.1', 'localhost'), session.token))
      )[0],
      404
    )
    assert.equal((await save(0))[0], 422)

    // As another web process would.
    const row = await Session.findByOrFail({ uuid: session.id })
    await row.merge({ tokenHash: 'replaced' }).save()
    assert.equal((await save(3))[0], 401)
    assert.equal((await row.refresh()).acknowledged, 2)
  })

  test('a token opens its own session only', async ({ assert }) => {
    const [mine, theirs] = [await study.guest(), await study.guest()]
    for (const token of [mine.token, study.owner.token, undefined]) {
      const client = new ApiClient(theirs.base, token)
      for (const path of ['', 'context', 'events'])
        assert.propertyVal(await client.get(path), 'status', 401)
      assert.propertyVal(await client.post('events', { events: [frame(1)] }), 'status', 401)
    }
  })

  test('a bad event is named, and nothing of its request is stored', async ({ assert }) => {
    const session = await study.guest()
    const refusals = [
      [{ seq: 0, type: 'frame' }, 422, 'events.1.seq'],
      [{ seq: '2', type: 'consent' }, 422, 'events.1.seq'],
      [{ seq: 2 }, 422, 'events.1.type'],
      [{ seq: 2, type: 'frame' }, 422, 'events.1.frame'],
      [{ seq: 2, type: 'plan', at: 0, frames: 1 }, 422, 'events.1.frames'],
      [frame(2, JSON.parse('['.repeat(200) + ']'.repeat(200))), 422, 'events.1'],
      [frame(100_001), 413, 'events.1.seq'],
      [frame(2, 'x'.repeat(2 ** 20)), 413, 'events.1'],
    ]
    for (const [event, status, field] of refusals) {
      assert.containSubset(await session.post('events', { events: [frame(1), event] }), {
        status,
        body: { errors: [{ field }] },
      })
    }
    assert.propertyVal(await session.post('events', '{"events": ['), 'status', 422)
    assert.propertyVal(await session.post('events', Buffer.alloc(21 * 2 ** 20)), 'status', 413)
    assert.containSubset(await session.get(''), { body: { acknowledged: 0 } })
  })

  test('a session under way can finish after a pause', async ({ assert }) => {
    const own = await studyIn('active')
    const session = await own.guest()
    await own.move('pause')
    assert.deepEqual(await session.emit({ type: 'complete' }), { acknowledged: 1 })
  })
})

test.group("The players' API: recordings", () => {
  const header = { frame: '1-consent', consent: true, type: 'video/webm' }

  test('chunks join in order, once each, and are served by range', async ({ assert }) => {
    const study = await studyIn('active')
    const session = await study.guest()
    const path = 'recordings/1700000000000_42'
    assert.deepEqual(await session.must('PUT', path, header), {
      name: `consent-videoStream_${study.id}_1-consent_${session.id}_1700000000000_42`,
    })
    const chunk = (number, content) =>
      session.must('PUT', `${path}/chunks/${number}`, Buffer.from(content))
    await chunk(0, 'abc')
    await chunk(2, 'ghi')
    assert.propertyVal(await session.post(`${path}/finish`, { chunks: 3 }), 'status', 409)

    const {
      recordings: [{ url }],
    } = await study.owner.must('GET', `sessions/${session.id}/consent`)
    assert.propertyVal(await study.owner.get(url), 'text', 'abc')
    await chunk(1, 'def')
    await chunk(1, 'XXX')
    await session.must('POST', `${path}/finish`, { chunks: 3 })
    assert.propertyVal(await study.owner.get(url), 'text', 'abcdefghi')
    assert.containSubset(await study.owner.get(url, { range: 'bytes=2-6' }), {
      status: 206,
      text: 'cdefg',
    })
    assert.propertyVal(await study.owner.get(url, { range: 'bytes=50-' }), 'status', 416)
  })

  test('only media is taken, and only up to the limits', async ({ assert, cleanup }) => {
    const study = await studyIn('active')
    const session = await study.guest()
    assert.propertyVal(
      await session.put('recordings/1_1', { ...header, type: 'text/html' }),
      'status',
      422
    )
    assert.propertyVal(await session.put('recordings/..%2Fup', header), 'status', 422)
    await session.must('PUT', 'recordings/1_1', header)
    assert.propertyVal(
      await session.put('recordings/1_1/chunks/8000', Buffer.from('x')),
      'status',
      413
    )

    const { recordingBytes } = settings.limits
    cleanup(() => void Object.assign(settings.limits, { recordingBytes }))
    settings.limits.recordingBytes = 2
    const { text } = await session.put('recordings/1_1/chunks/0', Buffer.from('xyz'))
    assert.include(text, 'LIMIT_RECORDING_BYTES')
  })
})
