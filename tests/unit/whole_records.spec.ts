import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { eventsFor } from '#app/lookit_api/whole_records'
import { inPieces } from '#protocol/large_events'
import { SessionLog } from '#protocol/session_log'

const stored = (records) =>
  records.reduce((events, record) => [...events, ...eventsFor(record, events)], [])
const plain = (value) => JSON.parse(JSON.stringify(value))

/** The records that a player sends as it goes: a new frame each time, or more in the last one. */
const histories = fc
  .array(fc.tuple(fc.boolean(), fc.string()), { minLength: 1, maxLength: 8 })
  .map((steps) => {
    const record = { sequence: [], exp_data: {}, global_event_timings: [] }
    return steps.map(([again, word], step) => {
      if (!again || !step) record.sequence.push(`${step}-frame`)
      const id = record.sequence.at(-1)
      record.exp_data[id] = { ...record.exp_data[id], [`answer${step}`]: word }
      if (word.length > 5) record.global_event_timings.push({ eventType: 'note' })
      return structuredClone({ ...record, completed: step === steps.length - 1 })
    })
  })

test.group('Whole records', () => {
  test('in any order, and repeated, they leave the log as the last one says', async ({
    assert,
  }) => {
    const shuffled = histories.chain((records) =>
      fc.tuple(
        fc.constant(records.at(-1)),
        fc.shuffledSubarray([...records, ...records], { minLength: 2 * records.length })
      )
    )
    await fc.assert(
      fc.property(shuffled, ([last, arrivals]) => {
        const events = stored(arrivals)
        const { sequence, expData, globalEvents, completed } = new SessionLog(events)
        assert.deepEqual(
          plain({ sequence, exp_data: expData, global_event_timings: globalEvents, completed }),
          last
        )
        for (const record of arrivals) assert.isEmpty(eventsFor(record, events))
      })
    )
  })

  test('an answer that differs in a late record is kept, and does not count', ({ assert }) => {
    const events = stored([
      { exp_data: { a: { word: 'new' }, b: {} } },
      { exp_data: { a: { word: 'old' } } },
    ])
    assert.deepEqual(new SessionLog(events).expData.a, { word: 'new' })
    assert.deepEqual(events.at(-1), {
      type: 'superseded',
      event: { type: 'amend', frame: 'a', data: { word: 'old' } },
    })
  })
})

test('data of any size travels in events within the limit, and reads back whole', async ({
  assert,
}) => {
  await fc.assert(
    fc.property(fc.array(fc.string({ unit: 'binary', maxLength: 300, size: 'max' })), (words) => {
      const events = inPieces({ type: 'frame', frame: 'a', data: { words }, next: 1 }, 500)
      for (const event of events)
        assert.isAtMost(Buffer.byteLength(JSON.stringify({ seq: 100_000, ...event })), 500)
      assert.deepEqual(new SessionLog(plain(events)).expData.a, { words })
    })
  )
})
