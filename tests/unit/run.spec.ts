import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { imaginedContext } from '#protocol/context'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { Random } from '#protocol/random'
import { Run } from '#protocol/run'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { protocolOf, text } from '#tests/support/studies'

const context = imaginedContext(7, 400)
const scripts = await QuickJsScripts.create(DEFAULT_LIMITS)
const exit = { kind: 'exp-lookit-exit-survey' }

function started(frames) {
  const run = new Run(context, scripts)
  run.start(protocolOf(frames))
  return run
}

function finish(run, data = {}) {
  for (let visit; (visit = run.enter());)
    run.advance(visit, visit.frame.kind === exit.kind ? 'EXIT' : 'DEFAULT', data)
  return run.log
}

test.group('A run', () => {
  test('resumes from its events at the same frame, whatever was done before', ({ assert }) => {
    fc.assert(
      fc.property(fc.array(fc.constantFrom(1, 1, 0, -1), { maxLength: 12 }), (moves) => {
        const run = started({ a: text('a'), b: text('b'), c: text('c'), d: text('d') })
        for (const [n, offset] of moves.entries()) {
          const visit = run.enter()
          if (visit) run.step(visit, 'DEFAULT', { n }, offset)
        }
        const resumed = new Run(context, scripts, JSON.parse(JSON.stringify(run.takeEvents())))
        assert.deepEqual(resumed.enter(), run.enter())
        assert.equal(new Set(run.log.sequence).size, run.log.sequence.length)
      })
    )
  })

  test('gives scripts the answers so far, the child and one shared scope', ({ assert }) => {
    const generateProperties = `function (expData, sequence, child) {
      undeclared = 2
      return { seen: expData['0-a'].colour, after: sequence, name: child.get('givenName'), dated: child.get('birthday') instanceof Date }
    }`
    const selectNextFrame = 'function (frames, index) { return index + window.undeclared }'
    const log = finish(
      started({
        a: text('a'),
        b: text('b', { generateProperties, selectNextFrame }),
        c: text('c'),
        d: text('d'),
      }),
      { colour: 'red' }
    )
    assert.deepEqual(log.sequence, ['0-a', '1-b', '3-d'])
    assert.deepEqual(log.expData['1-b'].generatedProperties, {
      seen: 'red',
      after: ['0-a'],
      name: 'Child',
      dated: true,
    })
  })

  test('inserts selected frames without a position in their ids', ({ assert }) => {
    const pick = {
      kind: 'exp-frame-select',
      frameOptions: [text('x'), text('y')],
      generateProperties: '() => ({ whichFrames: [1] })',
    }
    assert.deepEqual(finish(started({ a: text('a'), pick, z: text('z') })).sequence, [
      '0-a',
      '1-pick',
      '1-pick-0',
      '2-z',
    ])
  })

  test('keeps the answers when selectNextFrame fails', ({ assert }) => {
    const run = started({ a: text('a', { selectNextFrame: '() => 99' }) })
    assert.throws(
      () => finish(run, { answer: 1 }),
      /selectNextFrame of the frame "0-a" returned 99/
    )
    assert.equal(run.log.expData['0-a'].answer, 1)
  })

  test('leaving early reaches the exit survey even when it is not last', ({ assert }) => {
    const run = started({ a: text('a'), b: text('b'), exit, after: text('after') })
    run.exitEarly('2026-01-01T00:00:00.000Z')
    assert.equal(run.enter().id, '2-exit')
    assert.isFalse(run.log.completed)
    assert.isTrue(finish(run).completed)
  })
})

test.group('The sandbox', () => {
  const call = (source, seed = 1) => scripts.call(source, [], new Random(seed))

  test('stops an endless loop and a greedy script, and names the limit', ({ assert }) => {
    assert.throws(() => call('() => { for (;;); }'), /LIMIT_SCRIPT_MS/)
    assert.throws(() => call('() => new Uint8Array(2e8).length'), /LIMIT_SCRIPT_BYTES/)
    assert.equal(call('() => 1 + 1'), 2)
  })

  test('offers no files or network, and seeds Math.random', ({ assert }) => {
    assert.deepEqual(call('() => [typeof process, typeof require, typeof fetch]'), [
      'undefined',
      'undefined',
      'undefined',
    ])
    assert.equal(call('() => Math.random()', 3), call('() => Math.random()', 3))
    assert.notEqual(call('() => Math.random()', 3), call('() => Math.random()', 4))
  })
})
