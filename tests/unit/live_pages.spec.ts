import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { checkStudy } from '#app/study_files/check'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { readAnswers } from '#protocol/live/answers'
import { field } from '#protocol/live/fields'
import { labelsIn } from '#protocol/live/rooms'
import { Random } from '#protocol/random'
import { decode, encode, plain } from '#protocol/server/values'
import { usualAnswer } from '#simulation/live_answers'
import { gameOf, serverOf, serverWith } from '#tests/support/game'
import { folderWith } from '#tests/support/scratch'

const N = "n: field.integer({ label: 'N' })"

test.group('Live pages', () => {
  test('hooks run in the documented order, and the once-only ones not again after Back', async (context) => {
    const hooks =
      'show early beforeAlwaysOnce beforeOnce fields templateVars jsVars timeout validate mayProceed stealthFields handleStealthFields afterAlwaysOnce afterOnce beforeNext'.split(
        ' '
      )
    const gives = { show: 'true', mayProceed: 'true', fields: '{}', stealthFields: '[]' }
    const options = hooks.map(
      (name) =>
        `async ${name}(me) { (me.ran ??= []), me.ran.push('${name}'); return ${gives[name]} }`
    )
    const table = await gameOf(
      context,
      serverOf(`page('A', { ${options} }), page('B', { allowBack: true })`)
    )
    const [me] = table.enterAll()
    me.submit()
    context.assert.deepEqual(me.value('ran'), hooks)
    me.send({ type: 'back' })
    me.submit()
    context.assert.deepEqual(
      me.value('ran').slice(hooks.length),
      hooks.filter((name) => !['beforeOnce', 'afterOnce'].includes(name))
    )
  })

  test('validate, mayProceed, Back and keepValues', async (context) => {
    const { assert } = context
    const table = await gameOf(
      context,
      serverOf(`
      page('A', { fields: { ${N} }, keepValues: true, early(me, { headers }) { me.agent = headers['user-agent'] },
        validate: (me, { n }) => [null, 'Top', ['One', 'Two'], { n: 'Here' }][n], mayProceed: (me, { n }) => n !== 4 }),
      page('Never', { show: () => false, beforeOnce(me) { me.wrong = true } }),
      noShowPage('Sum', (me) => { me.twice = 2 * me.n }),
      page('B', { allowBack: true }), page('C')`)
    )
    const [me] = table.enterAll()
    assert.deepEqual(
      [1, 2, 3, 4].map((n) => me.submit({ n })),
      [
        { errors: { '': ['Top'] } },
        { errors: { '': ['One', 'Two'] } },
        { errors: { n: ['Here'] } },
        { held: true },
      ]
    )
    assert.isUndefined(me.value('n'))
    me.submit({ n: '7', payoff: 1000 })
    assert.deepEqual(['twice', 'agent', 'wrong', 'payoff'].map(me.value), [
      14,
      'Test',
      undefined,
      undefined,
    ])
    me.send({ type: 'back' })
    assert.containSubset(me.view, { name: 'A', values: { n: 7 } })
    me.submit({ n: 7 })
    me.submit()
    assert.deepEqual([me.send({ type: 'back' }), me.page], [{ stale: true }, 'C'])
  })

  test('a stealth field reaches its handler, and no log even if that fails', async (context) => {
    const table = await gameOf(
      context,
      serverOf(`page('A', {
      fields: { code: field.string({ label: 'Code' }), scan: field.file({ label: 'Scan' }) }, stealthFields: ['code'],
      handleStealthFields(me, { code, scan }) {
        if (code.includes('boom')) throw new Error('Cannot use ' + code)
        if (code !== 'sesame-right') return 'Wrong code'
        me.bytes = scan.size
      } })`)
    )
    const [me] = table.enterAll()
    const scan = { name: 'sesame.txt', base64: btoa('12345') }
    const replies = ['sesame-wrong', 'sesame-boom', 'sesame-right'].map((code) =>
      me.submit({ code, scan })
    )
    context.assert.deepEqual(replies, [{ errors: { '': ['Wrong code'] } }, { fault: {} }, {}])
    context.assert.equal(me.value('bytes'), 5)
    context.assert.notInclude(
      JSON.stringify([table.values, table.events, table.states, table.visits]),
      'sesame'
    )
  })

  test('a template escapes what is put into it, and the browser gets nothing else', async (context) => {
    const table = await gameOf(
      context,
      serverOf(`page('A', { fields: { text: field.string({ label: 'T' }) } }),
      page('B', { beforeOnce(me) { me.secret = 'hidden' }, templateVars: (me) => ({ said: me.text, other: me.secret }), jsVars: (me) => ({ me, cost: decimal('0.10') }),
        template: (me, { said }) => markup\`<p title="\${said}">\${[markup\`<b>\${said}</b>\`, null, false, 0]}</p>\` }),
      page('C', { template: (me) => me.text })`)
    )
    const [me] = table.enterAll()
    me.submit({ text: `<i a="'">&` })
    const escaped = '&#60;i a=&#34;&#39;&#34;&#62;&#38;'
    context.assert.equal(me.view.html, `<p title="${escaped}"><b>${escaped}</b>0</p>`)
    context.assert.deepEqual(me.view.vars, { me: 1, cost: '0.1' })
    me.submit()
    context.assert.equal(me.view.html, escaped)
    context.assert.notInclude(JSON.stringify(me.heard), 'hidden')
  })

  test('a deadline fires with the browser closed, keeps what is valid, and outlasts a reload', async (context) => {
    const { assert } = context
    const table = await gameOf(
      context,
      serverOf(`rounds(3, page('A', { timeout: 10,
      fields: { ${N}, m: field.integer({ label: 'M' }) }, timeoutReached(me) { me.late = me.round } }))`)
    )
    const [me] = table.enterAll()
    table.wait(4)
    me.connect()
    assert.equal(me.view.remaining, 6000)
    assert.deepEqual(me.send({ type: 'submit', values: {}, timedOut: true }), { held: true })
    table.wait(6)
    me.send({ type: 'submit', values: { n: 3, m: 'x' }, timedOut: true })
    assert.deepEqual(['n', 'm', 'late', 'round'].map(me.value), [3, null, 1, 2])
    me.close()
    table.wait(10)
    assert.deepEqual(['n', 'late', 'round'].map(me.value), [null, 2, 3])
  })

  test('rounds, repeat, random, between and bracket', async (context) => {
    const { assert } = context
    const mark = `noShowPage('Mark', (me) => { me.marks = [...(me.marks ?? []), me.round + ':' + me.round_nested] })`
    const table = await gameOf(
      context,
      serverOf(`
      rounds(2, rounds(2, ${mark})), rounds(1, ${mark}),
      repeat(noShowPage('More', (me) => { me.add_round = me.round < 3 }), ${mark}),
      random(page('A'), bracket(page('B'), page('C')), rounds(2, page('D'))),
      between(page('X'), bracket(page('Y'), page('Z')))`),
      { seats: 40 }
    )
    const walks = table.enterAll().map((me) => me.walk().join(''))
    assert.deepEqual(table.players[0].value('marks'), [
      '2:1,1',
      '3:1,2',
      '5:2,1',
      '6:2,2',
      '1:1',
      '2:1',
      '3:2',
    ])
    for (const [index, walk] of walks.entries()) {
      assert.match(walk, /^(A|BC|D){4}(X|YZ)$/)
      assert.equal([...walk.slice(0, 5)].sort().join(''), 'ABCDD')
      assert.deepEqual(table.players[index].value('between_showed'), [walk[5]])
    }
    assert.isAbove(new Set(walks).size, 12)
    assert.isTrue(walks.some((walk) => !walk.includes('DD')))
  })

  test('live calls are checked, refused without a trace, and carried out once', async (context) => {
    const { assert } = context
    const table = await gameOf(
      context,
      serverOf(
        `page('A', { template: (me) => String(me.cohort.total), live: {
      add: { fields: { ${N} }, run(me, { n }) {
        me.cohort.total += n
        notify(me.othersInCohort, 'added', { n })
        if (n > 9) refuse('Too much')
        refresh(me.cohort.sessions)
        return me.cohort.total
      } },
      keep(me, data) { me.kept = data; return typeof data.$session } } })`,
        'newCohort(cohort) { cohort.total = 0 },'
      ),
      { seats: 2 }
    )
    const [a, b] = table.enterAll()
    assert.deepEqual(a.call('add', { n: 'x' }), { errors: { n: ['Please enter a number.'] } })
    assert.deepEqual(a.call('add', { n: 10 }), { errors: { '': ['Too much'] } })
    assert.property(a.call('constructor'), 'errors')
    b.close()
    assert.deepEqual(a.send({ type: 'call', name: 'add', data: { n: 2 } }, 50), { value: 2 })
    a.send({ type: 'call', name: 'add', data: { n: 2 } }, 50)
    b.connect()
    assert.equal(b.view.html, '2')
    assert.deepEqual(
      b.heard.filter(({ type }) => type === 'event').map(({ data }) => data),
      [{ n: 2 }]
    )
    // What looks like a reference to a session stays plain data.
    assert.deepEqual(b.call('keep', { $session: 1 }), { value: 'number' })
    assert.deepEqual(b.value('kept'), { $session: 1 })
  })

  test("a group's chat reaches its members alone, and is there after a reload", async (context) => {
    const table = await gameOf(
      context,
      serverOf(
        `groupCreatingWait('G', { groupSize: 2 }), page('A', { chat: true })`,
        `onMessage(me, text) { if (text === 'rude') refuse('No') }, chatName: (me) => 'P' + me.id,`
      ),
      { seats: 4 }
    )
    const [a, b, c] = table.enterAll()
    for (const text of ['hello', 'rude']) a.send({ type: 'chat', text })
    b.connect()
    context.assert.deepEqual(b.view.chat, [{ number: 1, from: 'P1', text: 'hello', own: false }])
    context.assert.notInclude(JSON.stringify(c.heard), 'hello')
  })

  test('a hook that throws, loops or hoards changes nothing, and its line is logged', async (context) => {
    const { assert } = context
    const source = serverOf(`page('A', { fields: { ${N} }, beforeNext(me) { me.cohort.touched = true
      if (me.n === 1) me.nothing.here
      if (me.n === 2) for (;;);
      if (me.n === 3) Array.from({ length: 100 }, () => new Uint8Array(2 ** 20))
      if (me.n === 4) me.sum = decimal(1) + 1
      if (me.n === 5) me['a b'] = 1
      if (me.n === 6) me.share = me.missing / 2
      if (me.n === 7) (function deep() { deep() })()
    } }),
    page('B', { template: (me) => me.text.trim() })`)
    const table = await gameOf(context, source, { limits: { ...DEFAULT_LIMITS, scriptMs: 400 } })
    const [me] = table.enterAll()
    const before = table.values.length
    for (let n = 1; n <= 7; n++) assert.deepEqual(me.submit({ n }), { fault: {} })
    assert.lengthOf(table.values, before)
    const faults = table.logged('fault')
    const causes = [
      /TypeError/,
      /LIMIT_SCRIPT_MS/,
      /LIMIT_SCRIPT_BYTES/,
      /a\.plus/,
      /"a b"/,
      /NaN/,
      /stack/,
    ]
    causes.forEach((cause, index) => assert.match(faults[index].message, cause))
    assert.deepEqual(faults.map(({ line }) => line).toSpliced(1, 1), [2, 4, 5, 6, 7, 8])
    assert.containSubset(faults[1], { file: 'server.ts', page: 'A' })
    assert.isAtMost(faults[1].line, 3)

    // The next page's fault does not cost the answer, and mending its cause lets the session go on.
    me.submit({ n: 0 })
    assert.deepEqual([me.view, me.value('n')], [{ kind: 'fault', step: me.view.step }, 0])
    table.intervene([me], 'fields', { fields: { text: 'Mended' }, reload: true })
    assert.equal(me.view.html, 'Mended')
  })

  test('check names the line of a mistake in server.ts or the rooms', async ({ assert }) => {
    const first = async (files) => {
      const { problems } = await checkStudy(folderWith(files), DEFAULT_LIMITS)
      const { file, line, message } = problems.find(({ severity }) => severity === 'error')
      return `${file}:${line} ${message}`
    }
    const of = (pages) => first({ 'server.ts': serverOf(`\n${pages}`) })
    assert.match(
      await of(`page('A', { befroeNext() {} })`),
      /^server.ts:2 .*"befroeNext".*"beforeNext"/
    )
    assert.match(
      await of(`page('A', { fields: { group: field.string({ label: '' }) } })`),
      /^server.ts:2 "group" of the fields of A/
    )
    assert.match(
      await of(`page('A', { stealthFields: ['iban'] })`),
      /^server.ts:2 .*"iban" is no field/
    )
    assert.match(await of(`groupCreatingWait('G', {})`), /^server.ts:2 "groupSize"/)
    assert.match(await of(`page('A'), missing`), /^server.ts:2 ReferenceError/)
    assert.match(
      await first({ 'server.ts': serverWith('export default 1') }),
      /export defineServer/
    )
    const fine = { 'server.ts': serverOf(`page('A')`) }
    assert.match(
      await first({ ...fine, 'frames/leak.ts': `import '../server'` }),
      /^frames\/leak.ts:1 /
    )
    assert.match(
      await first({
        ...fine,
        'protocol.json': { frames: { a: { kind: 'exp-live', part: 'mian' } }, sequence: ['a'] },
      }),
      /no part "mian"/
    )
    assert.match(
      await first({ ...fine, 'study.json': { rooms: [{ name: 'a', labels: ['a b'] }] } }),
      /^study.json:5 Label 1: "a b"/
    )
  })
})

test.group('Live values', () => {
  test('every write is logged with its line, also inside lists, sets and generators', async (context) => {
    const { assert } = context
    const table = await gameOf(
      context,
      serverOf(`noShowPage('A', (me) => {
      const list = []; me.list = list; me.seen = new Set([1]); me.dice = randomGenerator(5); me.gone_soon = 1; me.partner = me
      list.push({ n: decimal('0.1') })
    }), noShowPage('B', (me) => {
      me.list[0].n = me.list[0].n.plus('0.2')
      me.seen.add(2)
      me.rolls = [me.dice.int(1, 1e6)]
      delete me.gone_soon
    }), noShowPage('C', (me) => {
      me.rolls.push(me.dice.int(1, 1e6))
      me.facts = ['gone_soon' in me, me.seen.has(2), me.partner === me, me.list.map(({ n }) => n), decimal(10) > decimal(9)]
      me.past = me.history('gone_soon')
    })`)
    )
    const [me] = table.enterAll()
    const dice = new Random(5)
    assert.deepEqual(me.value('rolls'), [dice.int(1, 1e6), dice.int(1, 1e6)])
    assert.deepEqual(me.value('facts'), [false, true, true, ['0.3'], true])
    assert.deepEqual(me.value('past'), [
      { time: table.now / 1000, data: 1, context: 'server.ts:2', unavailable: false },
      { time: table.now / 1000, data: null, context: 'server.ts:8', unavailable: true },
    ])
    const lines = (name) =>
      table.values.filter((row) => row[1] === name).map((row) => Number(row[3].split(':')[1]))
    assert.deepEqual(['list', 'seen', 'dice', 'rolls'].map(lines), [
      [2, 2, 5],
      [2, 6],
      [2, 7, 10],
      [7, 10],
    ])
  })

  test("Math.random follows the cohort's secret seed", async (context) => {
    const draws = async (seed) => {
      const table = await gameOf(
        context,
        serverOf(`noShowPage('A', (me) => { me.draw = Math.random() })`),
        { seed, seats: 2 }
      )
      return table.enterAll().map((me) => me.value('draw'))
    }
    const [first, again, other] = [await draws(1), await draws(1), await draws(2)]
    context.assert.deepEqual(first, again)
    context.assert.lengthOf(new Set([...first, ...other]), 4)
  })

  test('any JSON comes back as it was, whatever its keys', async ({ assert }) => {
    const key = fc.constantFrom('$decimal', '$object', '$session', '$markup', '__proto__', 'a')
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof(
        { maxDepth: 3 },
        fc.jsonValue({ maxDepth: 1 }),
        fc.dictionary(key, tie('tree'), { maxKeys: 2 })
      ),
    }))
    await fc.assert(
      fc.property(tree, (value) => {
        const stored = JSON.parse(JSON.stringify(encode(value)))
        for (const read of [decode, plain])
          assert.equal(JSON.stringify(read(stored)), JSON.stringify(value))
      })
    )
  })
})

test.group('Live fields', () => {
  const label = 'Label'
  const choices = [1, 'two', [false, 'No']]
  const REFUSED = Symbol()
  // prettier-ignore
  const CASES = [
    [field.string({ label, min: 2, max: 3 }), ['😀😀😀', '😀😀😀'], ['a', REFUSED], [['ab'], REFUSED], ['   ', REFUSED]],
    [field.textArea({ label, optional: true }), ['a\r\nb', 'a\nb'], [undefined, null]],
    [field.email({ label }), [' a@example.org ', 'a@example.org'], ['a@b', REFUSED]],
    [field.iban({ label }), ['gb82 west 1234 5698 7654 32', 'GB82WEST12345698765432'], ['GB82WEST12345698765433', REFUSED]],
    [field.bic({ label }), ['testgb2l', 'TESTGB2L'], ['TEST1B2L', REFUSED]],
    [field.date({ label }), ['2024-02-29', '2024-02-29'], ['2023-02-29', REFUSED]],
    [field.boolean({ label }), [true, true], ['false', REFUSED]],
    [field.boolean({ label, optional: true }), [undefined, false]],
    [field.file({ label }), [{ name: 'a', base64: 'YQ==' }, { name: 'a', type: '', size: 1, base64: 'YQ==' }], ['a', REFUSED]],
    [field.integer({ label, min: -1, max: 10 }), ['１０', 10], ['-0', 0], [11, REFUSED], [1.5, REFUSED], ['0x1', REFUSED], [true, REFUSED]],
    [field.decimal({ label, max: 5000 }), ['1,50', { $decimal: '1.5' }], ['0,125', { $decimal: '0.125' }], ['1,500', REFUSED], ['5000.0000000000000001', REFUSED]],
    [field.float({ label }), ['.5', 0.5], ['Infinity', REFUSED]],
    [field.decimalRange({ label, min: 0, max: 1, step: 0.1 }), [0.3, { $decimal: '0.3' }], [0.35, REFUSED]],
    [field.floatRange({ label, min: 1, max: 3 }), ['2', 2], [0, REFUSED]],
    [field.radio({ label, choices }), [false, false], ['1', 1], [true, REFUSED]],
    [field.select({ label, choices }), ['two', 'two'], ['No', REFUSED]],
    [field.likert({ label }), [7, 7], [0, REFUSED]],
    [field.boundedChoice({ label, choices, min: 2, max: 2 }), [[1, 'two'], [1, 'two']], [[1, 1], REFUSED], [[1, 'two', false], REFUSED]],
  ]

  test('each type takes what it should, and no more', ({ assert }) => {
    assert.sameMembers([...new Set(CASES.map(([{ type }]) => type))], Object.keys(field))
    for (const [a, ...pairs] of CASES) {
      for (const [given, wanted] of pairs) {
        const { values, errors } = readAnswers({ a }, { a: given })
        assert.deepEqual(
          errors.a ? REFUSED : values.a,
          wanted,
          `${a.type}: ${JSON.stringify(given)}`
        )
      }
    }
  })

  test('no input makes a check fail, and every simulated answer passes', async ({ assert }) => {
    await fc.assert(
      fc.property(fc.jsonValue({ maxDepth: 2 }), fc.nat(), (given, seed) => {
        for (const [a] of CASES) {
          const { values, errors } = readAnswers({ a }, { a: given })
          assert.notEqual('a' in values, 'a' in errors)
          assert.deepEqual(readAnswers({ a }, { a: usualAnswer(a, new Random(seed)) }).errors, {})
        }
      })
    )
  })

  test('labels are the same however the list was saved', ({ assert }) => {
    const forms = [
      'A1\n007\nb.c',
      '\ufeffLabel\r\n"A1"\r\n\r\n="007" \r\nb.c;\r\n',
      'A1, 007, b.c',
      'sep=;\rA1;007;b.c',
      'A1\t007\tb.c\n',
    ]
    for (const form of forms) assert.deepEqual(labelsIn(form), ['A1', '007', 'b.c'])
    assert.throws(() => labelsIn('A1\n\na@b'), /^Line 3: "a@b" is no label/)
    assert.throws(() => labelsIn('label\n'), /holds no labels/)
    assert.throws(() => labelsIn('A1\nA1'), /^Line 2: "A1" is there twice/)
    assert.throws(() => labelsIn('A1,red\nA2,blue'), /^Line 1 has several columns/)
  })
})
