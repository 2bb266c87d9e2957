import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { imaginedContext } from '#protocol/context'
import { isGenerator } from '#protocol/generator'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { Random } from '#protocol/random'
import { Run } from '#protocol/run'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { protocolOf, text } from '#tests/support/studies'

const context = imaginedContext(7, 400)
const scripts = await QuickJsScripts.create(DEFAULT_LIMITS)
const exit = { kind: 'exp-lookit-exit-survey' }

async function started(frames, events?, host = scripts) {
  const program = typeof frames === 'string' ? { generator: frames } : protocolOf(frames)
  const run = new Run({ program, context, scripts: host, limits: DEFAULT_LIMITS })
  await run.start(() => Promise.resolve(0), events)
  return run
}

function finish(run, data = {}) {
  for (let visit; (visit = run.enter());)
    run.advance(visit, visit.frame.kind === exit.kind ? 'EXIT' : 'DEFAULT', data)
  return run.log
}

test.group('A run', () => {
  test('resumes from its events at the same frame, whatever was done before', async ({
    assert,
  }) => {
    await fc.assert(
      fc.asyncProperty(fc.array(fc.constantFrom(1, 1, 0, -1), { maxLength: 12 }), async (moves) => {
        const run = await started({ a: text('a'), b: text('b'), c: text('c'), d: text('d') })
        for (const [n, offset] of moves.entries()) {
          const visit = run.enter()
          if (visit) run.step(visit, 'DEFAULT', { n }, offset)
        }
        const resumed = await started({}, JSON.parse(JSON.stringify(run.takeEvents())))
        assert.deepEqual(resumed.enter(), run.enter())
        assert.equal(new Set(run.log.sequence).size, run.log.sequence.length)
      })
    )
  })

  test('gives scripts the answers so far, the child and one shared scope', async ({ assert }) => {
    const generateProperties = `function (expData, sequence, child) {
      undeclared = 2
      return { seen: expData['0-a'].colour, after: sequence, name: child.get('givenName'), dated: child.get('birthday') instanceof Date }
    }`
    const selectNextFrame = 'function (frames, index) { return index + window.undeclared }'
    const log = finish(
      await started({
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

  test('inserts selected frames without a position in their ids', async ({ assert }) => {
    const pick = {
      kind: 'exp-frame-select',
      frameOptions: [text('x'), text('y')],
      generateProperties: '() => ({ whichFrames: [1] })',
    }
    assert.deepEqual(finish(await started({ a: text('a'), pick, z: text('z') })).sequence, [
      '0-a',
      '1-pick',
      '1-pick-0',
      '2-z',
    ])
  })

  test('keeps the answers when selectNextFrame fails', async ({ assert }) => {
    const run = await started({ a: text('a', { selectNextFrame: '() => 99' }) })
    assert.throws(
      () => finish(run, { answer: 1 }),
      /selectNextFrame of the frame "0-a" returned 99/
    )
    assert.equal(run.log.expData['0-a'].answer, 1)
  })

  test('leaving early reaches the exit survey even when it is not last', async ({ assert }) => {
    const run = await started({ a: text('a'), b: text('b'), exit, after: text('after') })
    run.exitEarly('2026-01-01T00:00:00.000Z')
    assert.equal(run.enter().id, '2-exit')
    assert.isFalse(run.log.completed)
    assert.isTrue(finish(run).completed)
  })
})

test.group('A generator', () => {
  const body = "{ frames: { a: { kind: 'exp-lookit-text', n: helper() } }, sequence: ['a'] }"
  const ways = {
    'with helpers after it': `function generateProtocol() { return ${body} }\nfunction helper() { return 5 }`,
    'with helpers and comments before it': `// Ours\nconst five = 5\nfunction helper() { return five }\nfunction generateProtocol() { return ${body} }`,
    'under another name, after a comment': `/* Ours */\nfunction make() { return ${body} }\nfunction helper() { return 5 }`,
    'with no name': `function () { helper = () => 5; return ${body} };`,
    'as a constant': `const helper = () => 5\nconst generateProtocol = () => (${body})`,
    'with trial code below it': `function generateProtocol() { return ${body} }\nfunction helper() { return 5 }\nmodule.exports = generateProtocol`,
  }
  for (const [way, source] of Object.entries(ways)) {
    test(`runs ${way}`, async ({ assert }) => {
      assert.isTrue(isGenerator(source))
      const run = await started(source)
      assert.equal(run.enter().frame.n, 5)
    })
  }

  test('copies deeply with Ember.$.extend, and may hand over real functions', async ({
    assert,
  }) => {
    const run = await started(`function generateProtocol(child) {
      var first = [{ list: [1] }], copy = Ember.$.extend(true, [], first)
      copy[0].list.push(2)
      return { sequence: ['a'], frames: { a: { kind: 'exp-lookit-text', first, copy, onChoice() {}, generateProperties: () => ({ made: true }) } } }
    }`)
    const { frame } = run.enter()
    assert.deepEqual(
      [frame.first, frame.copy, frame.made],
      [[{ list: [1] }], [{ list: [1, 2] }], true]
    )
  })

  test('that fails is reported with its line', async ({ assert }) => {
    await assert.rejects(
      () => started('// One\nfunction generateProtocol() {\n  return shufle([])\n}'),
      /on line 3: ReferenceError: .*shufle/
    )
    await assert.rejects(
      () => started('function generateProtocol() {\n  var a = [1,\n  var b\n}'),
      /on line 3: SyntaxError/
    )
    await assert.rejects(
      () => started('function generateProtocol() { return { frames: {} } }'),
      /"frames" and "sequence"/
    )
  })

  test("and its frames' scripts get their globals back after a reload", async ({ assert }) => {
    const source = `function generateProtocol() {
      window.total = 10
      const frame = { kind: 'exp-lookit-text', generateProperties: '() => ({ total: ++window.total })' }
      return { frames: { frame }, sequence: ['frame', 'frame'] }
    }`
    const run = await started(source)
    run.advance(run.enter(), 'DEFAULT', {})
    using fresh = await QuickJsScripts.create(DEFAULT_LIMITS)
    const resumed = await started(source, run.takeEvents(), fresh)
    assert.equal(resumed.enter().frame.total, 12)
  })
})

test.group('The sandbox', () => {
  const call = (source, seed = 1) => scripts.call(source, [], new Random(seed))

  test('stops an endless loop and a greedy script, and names the limit', ({ assert }) => {
    assert.throws(() => call('() => { for (;;); }'), /LIMIT_SCRIPT_MS/)
    assert.throws(() => call('() => new Uint8Array(2e8).length'), /LIMIT_SCRIPT_BYTES/)
    assert.equal(call('() => 1 + 1'), 2)
  })

  test('adds up what a script keeps, even if it catches the refusal, and spares other scripts', async ({
    assert,
  }) => {
    const keep = async (megabytes, around = (code) => code) => {
      using own = await QuickJsScripts.create({ ...DEFAULT_LIMITS, scriptMs: 20_000 })
      const hoard = `while (all.length < ${megabytes * 16}) all.push(new Uint8Array(2 ** 16))`
      return own.call(`() => { const all = []; ${around(hoard)}; return 1 }`, [], new Random(1))
    }
    assert.equal(await keep(60), 1)
    await assert.rejects(() => keep(80), /LIMIT_SCRIPT_BYTES/)
    await assert.rejects(() => keep(80, (code) => `try { ${code} } catch {}`), /LIMIT_SCRIPT_BYTES/)
    assert.equal(await keep(60), 1)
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
