import { readFileSync } from 'node:fs'
import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { parse } from 'jsonc-parser'
import { advertisedMinutes } from '#app/checks/duration'
import { isPublicAddress } from '#app/checks/public_request'
import { chainFaults, chainStart, digestOf, linkOf } from '#app/proof/chain'
import { byValue, byWord } from '#app/review/text_diff'
import { fieldAt } from '#protocol/assist'
import { checkFrame } from '#protocol/check_frame'
import { addFrame, removeFrame, setValue, valueAt } from '#protocol/edits'
import { GALLERY } from '#protocol/frames/gallery'
import { FRAMES } from '#protocol/frames/index'
import { protocolSchemaText } from '#protocol/schema'
import { packagePath } from '#start/paths'

const key = fc.constantFrom('a', 'b', 'c')
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(1, '1', '', 'a b', 'a  b', true, null),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(key, tie('value'), { noNullPrototype: true })
  ),
}))

test.group('Comparing', () => {
  test('the pieces spell both texts', async ({ assert }) => {
    const words = fc
      .array(fc.constantFrom('a', 'é', ' ', '\n', 'word', '<', '😀'))
      .map((all) => all.join(''))
    await fc.assert(
      fc.property(words, words, (before, after) => {
        const without = (change) =>
          byWord(before, after)
            .filter((piece) => piece.change !== change)
            .map(({ text }) => text)
            .join('')
        assert.deepEqual([without('added'), without('removed')], [before, after])
      })
    )
  })

  test('no difference between two values is hidden, and none is invented', async ({ assert }) => {
    await fc.assert(
      fc.property(value, value, (before, after) => {
        const marked = byValue(before, after).some(({ pieces }) =>
          pieces.some(({ change }) => change !== 'kept')
        )
        assert.equal(marked, JSON.stringify(before) !== JSON.stringify(after))
      }),
      {
        numRuns: 2000,
        examples: [
          [
            { a: 1, b: 1 },
            { b: 1, a: 1 },
          ],
          [{ a: 1 }, { a: '1' }],
          [{}, { a: [] }],
        ],
      }
    )
  })

  test('an item put into a list is one change', ({ assert }) => {
    const changes = byValue([{ a: 1 }, { a: 2 }], [{ a: 0 }, { a: 1 }, { a: 2 }])
    assert.deepEqual(changes, [{ path: '[0].a', pieces: [{ change: 'added', text: '0' }] }])
  })
})

test.group('Editing a protocol', () => {
  test('a value is set or removed, and all else is kept', async ({ assert }) => {
    const path = fc.array(key, { minLength: 1, maxLength: 3 })
    await fc.assert(
      fc.property(
        value,
        path,
        fc.option(value, { nil: undefined }),
        fc.boolean(),
        (start, steps, set, commas) => {
          const written = JSON.stringify({ edited: start, other: [1] }, null, 2)
          const text = `// Mine\n${commas ? written.replace(/([^[{,])\n/g, '$1,\n') : written}`
          const errors = []
          const edited = setValue(text, ['edited', ...steps], set)
          const got = JSON.parse(
            JSON.stringify(parse(edited, errors, { allowTrailingComma: true }))
          )
          assert.deepEqual([errors, valueAt(got.edited, steps), got.other], [[], set, [1]])
          assert.match(edited, /^\/\/ Mine/)
        }
      ),
      { numRuns: 500 }
    )
  })

  test('a frame is added before the exit survey, and its definition goes with its last use', ({
    assert,
  }) => {
    const start =
      '{"frames": {/* Keep */ "text": {"kind": "exp-lookit-exit-survey"}}, "sequence": ["text"]}'
    const { text, name } = addFrame(start, 'Text', { kind: 'exp-lookit-text' }, 1)
    assert.deepEqual([name, parse(text).sequence], ['text-2', ['text-2', 'text']])
    assert.include(text, '/* Keep */')
    assert.deepEqual(parse(removeFrame(text, 0)), parse(start))
    assert.property(parse(removeFrame(setValue(text, ['sequence', 2], name), 0)).frames, name)
  })

  test('what belongs at a place follows the kind, also one that is inherited', ({ assert }) => {
    const frames = {
      g: {
        kind: 'group',
        commonFrameProperties: { kind: 'exp-lookit-video', autoProceed: false },
        frameList: [{}, { kind: 'exp-lookit-text' }],
      },
    }
    const at = (...path) => fieldAt({ frames }, ['frames', 'g', 'frameList', ...path])
    assert.isFalse(at(0, 'autoProceed').default)
    assert.containSubset(at(0, 'doRecording'), { type: 'flag', default: true })
    assert.deepEqual(
      [
        at(0, 'video', 'source'),
        at(0, 'requiredDuration'),
        at(1, 'blocks', 0, 'text'),
        at(1, 'blocks', 0, 'title'),
        at(1, 'video'),
        at(1, 'constructor'),
      ].map((field) => field?.type),
      ['media', 'number', 'html', 'text', undefined, undefined]
    )
    assert.deepEqual(fieldAt({ frames }, ['sequence', 0]).options, ['g'])
  })

  test('every frame of the gallery is added without a problem, but for an address to fill in', ({
    assert,
  }) => {
    const items = GALLERY.flatMap(([, some]) => some)
    assert.isAbove(items.length, 30)
    const found = items.flatMap(({ kind, frame }) =>
      checkFrame(FRAMES.get(kind), frame, new Set()).map(({ message }) => `${kind}: ${message}`)
    )
    assert.deepEqual(found, [
      'exp-lookit-iframe: "iframeSrc" has to start with https:// or assets/.',
    ])
  })

  test('the JSON Schema is up to date (node scripts/protocol_schema.js)', ({ assert }) => {
    assert.isTrue(
      readFileSync(packagePath('schemas/protocol.schema.json'), 'utf8') === protocolSchemaText()
    )
  })
})

test('an advertised duration is read as people write it', ({ assert }) => {
  for (const [advert, minutes] of Object.entries({
    ...{
      '10 minutes': [10, 10],
      'About 10–15 MIN.': [10, 15],
      'five to ten minutes': [5, 10],
      'a 20-minute game': [20, 20],
    },
    ...{
      'Half an hour': [30, 30],
      '1,5 h': [90, 90],
      '1 hour 30 minutes': [90, 90],
      'Twenty-five minutes': [25, 25],
    },
    ...{ '90 seconds': [1.5, 1.5], '45 min to 1 hour': [45, 60], '3 sessions': null, '': null },
  }))
    assert.deepEqual(advertisedMinutes(advert), minutes, advert)
})

test('only addresses of the public internet count as public', ({ assert }) => {
  const inside = [
    ...[
      '127.0.0.1',
      '0.0.0.0',
      '10.1.2.3',
      '172.16.0.1',
      '192.168.1.1',
      '169.254.169.254',
      '100.64.0.1',
      '198.18.0.1',
      '224.0.0.1',
      '255.255.255.255',
    ],
    ...[
      '::',
      '::1',
      'fe80::1',
      'fd00:ec2::254',
      '::ffff:127.0.0.1',
      '::ffff:a9fe:a9fe',
      '::7f00:1',
      '64:ff9b::7f00:1',
      '2002:7f00:1::',
      '2001::1',
      'fec0::1',
      'localhost',
      '0x7f.1',
    ],
  ]
  assert.deepEqual(inside.filter(isPublicAddress), [])
  assert.isTrue(['93.184.216.34', '172.32.0.1', '2606:2800:220:1::1'].every(isPublicAddress))
})

test('a chain shows any row that is changed, dropped or moved', async ({ assert }) => {
  const row = fc.record({
    action: fc.string(),
    created_at: fc.string(),
    user_id: fc.string(),
    user: fc.string(),
    extra: fc.string(),
  })
  const part = fc.constantFrom('action', 'created_at', 'user_id', 'user', 'extra', 'hash')
  await fc.assert(
    fc.property(
      fc.array(row, { minLength: 2, maxLength: 6 }),
      fc.nat(),
      part,
      (written, place, field) => {
        let head = chainStart('study')
        const rows = written.map((one) => ({
          ...one,
          hash: (head = linkOf(head, one, digestOf(one))),
        }))
        const at = place % rows.length
        assert.isEmpty(chainFaults('study', rows, head))
        assert.isNotEmpty(chainFaults('another', rows, head))
        for (const altered of [
          rows.with(at, { ...rows[at], [field]: `${rows[at][field]}x` }),
          rows.toSpliced(at, 1),
          rows.toReversed(),
        ])
          assert.isNotEmpty(chainFaults('study', altered, head))
      }
    )
  )
})
