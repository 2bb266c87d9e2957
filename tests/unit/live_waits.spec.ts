import { readFileSync } from 'node:fs'
import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { Game } from '#app/live/engine/game'
import { packagePath } from '#start/paths'
import { gameOf, serverOf } from '#tests/support/game'

const COUNT = 'allHere(all) { all.met = (all.met ?? 0) + 1 }'
const pairs = (more = '') => `groupCreatingWait('G', { groupSize: 2, ${more} })`

test.group('Waiting together', () => {
  test('a batch is grouped in whole groups, from the earliest, and the rest wait until their limit', async (context) => {
    const { assert } = context
    const table = await gameOf(
      context,
      serverOf(
        `${pairs(`batchSize: 5, maxWait: 30, creditPerMinute: '0.30',
      selectLeader: (members) => members[1], afterGrouping(group) { group.leader.leads = true }`)}, page('A')`
      ),
      { seats: 5 }
    )
    for (const me of table.players.toReversed()) {
      assert.isEmpty(table.logged('grouped'))
      table.wait(1)
      me.enter()
    }
    assert.deepEqual(table.pages(), ['G', 'A', 'A', 'A', 'A'])
    assert.deepEqual(
      table.players.slice(1).map((me) => me.value('leads')),
      table.players.slice(1).map((me) => me.value('member_id') === 1 || undefined)
    )
    table.wait(30)
    assert.equal(table.players[0].page, 'waited_too_long')
    assert.deepEqual(
      table.players.map((me) => me.value('wait_credit')),
      ['0.15', '0.005', '0.01', '0.015', '0.02']
    )
  })

  test('groups of two types, a rule for forming them, and a closer', async (context) => {
    const { assert } = context
    const table = await gameOf(
      context,
      serverOf(`
      groupCreatingWait('Four', { groupSize: 4, groupType: 'team' }),
      ${pairs('batchSize: 4, formGroups: (all) => [0, 1].map((rest) => all.filter(({ id }) => id % 2 === rest))')},
      page('A', { jsVars: (me) => ({ partner: me.otherInGroup, team: me.groupOf('team').members.length }) }),
      groupCloser('Close', { ${COUNT} }), page('B', { jsVars: (me) => ({ type: me.group.type, pair: me.groupOf('group') }) }),
      synchronizingWait('Team', { groupType: 'team', creditPerMinute: 1, creditSeconds: 30 })`),
      { seats: 4 }
    )
    const [a, , c] = table.enterAll()
    assert.deepEqual(a.view.vars, { partner: 3, team: 4 })
    for (const me of [a, c]) me.submit()
    assert.deepEqual([a.page, a.view.vars], ['B', { type: 'team', pair: null }])
    for (const me of [...table.players, ...table.players]) me.walk()
    assert.deepEqual(table.pages(), Array(4).fill('outside'))
    assert.equal(a.value('wait_credit'), '0.5')
  })

  test('a barrier releases by its own rule, with something to do meanwhile', async (context) => {
    const table = await gameOf(
      context,
      serverOf(`barrier('B', {
      live: { ready(me) { me.ready = true } }, release: (all) => (all.filter((me) => me.ready).length > 1 ? all.filter((me) => me.ready) : []),
      onRelease(all) { all[0].cohort.out = all.length } }), page('A')`),
      { seats: 3 }
    )
    const [a, , c] = table.enterAll()
    a.call('ready')
    context.assert.deepEqual(table.pages(), ['B', 'B', 'B'])
    c.call('ready')
    context.assert.deepEqual([table.pages(), table.value('cohort/0', 'out')], [['A', 'B', 'A'], 2])
  })

  test('a wait for the cohort waits for free seats and not for those who skip it; waitFor narrows it', async (context) => {
    const table = await gameOf(
      context,
      serverOf(`
      synchronizingWait('All', { synchronize: 'cohort', show: (me) => me.id !== 2, ${COUNT} }), page('A'),
      synchronizingWait('Some', { synchronize: 'cohort', waitFor: (me) => [me.cohort.sessions[0]], ${COUNT} }), page('B')`),
      { seats: 3 }
    )
    const [a, b, c] = table.players
    context.assert.deepEqual(table.pages(table.enterAll([a, b])), ['All', 'A'])
    c.enter()
    for (const me of [b, a]) me.submit()
    context.assert.deepEqual(table.pages(), ['B', 'B', 'A'])
    c.submit()
    context.assert.deepEqual([c.page, table.value('cohort/0', 'met')], ['B', 2])
  })

  test('a dropout runs the handler once, and its group goes on or is told why not', async (context) => {
    const { assert } = context
    for (const [minSize, outcome] of [
      [2, 'B'],
      [3, 'group_too_small'],
    ]) {
      const table = await gameOf(
        context,
        serverOf(
          `groupCreatingWait('G', { groupSize: 3, minSize: ${minSize}, selectLeader: (all) => all.find(({ id }) => id === 1) }),
        page('A'), synchronizingWait('W'), page('B', { jsVars: ({ group }) => ({ leader: group.leader, size: group.members.length }) })`,
          'onDropout(me) { me.drops = (me.drops ?? 0) + 1 },'
        ),
        { seats: 3 }
      )
      const [a, b, c] = table.enterAll()
      a.close()
      for (const me of [b, c]) me.submit()
      table.wait(59)
      assert.equal(b.page, 'W')
      table.wait(70)
      a.connect()
      assert.deepEqual([table.pages(), a.value('drops')], [['dropped_out', outcome, outcome], 1])
      if (minSize === 2) assert.deepEqual(b.view.vars, { leader: 2, size: 2 })
    }
  })

  test('whoever comes back before they hold anyone up keeps their place', async (context) => {
    const table = await gameOf(
      context,
      serverOf(`${pairs()}, page('A'), synchronizingWait('W'), page('B')`),
      { seats: 2 }
    )
    const [a, b] = table.enterAll()
    a.close()
    table.wait(100)
    a.connect()
    for (const me of [b, a]) me.submit()
    context.assert.deepEqual([table.pages(), table.logged('dropout').length], [['B', 'B'], 1])
  })

  test('the sockets of a web process that has died count as away once its lease ends', async (context) => {
    const table = await gameOf(context, serverOf(`${pairs()}, page('A')`), { seats: 2 })
    table.players[0].enter()
    table.now += 16_000
    table.turn({ type: 'tick' })
    context.assert.equal(table.players[1].enter().page, 'G')
  })

  test('a newcomer tops up a group in the round that it has reached', async (context) => {
    const { assert } = context
    const table = await gameOf(
      context,
      serverOf(`${pairs('topUp: true, mayJoin: (group, me) => me.id !== 3')},
      rounds(3, page('A'), synchronizingWait('W', { ${COUNT} }), page('B'))`),
      { seats: 4 }
    )
    const [a, b, c, d] = table.players
    table.enterAll([a, b])
    for (const me of [a, b, a, b]) me.submit()
    a.send({ type: 'leave', early: true })
    b.submit()
    table.enterAll([c, d])
    assert.deepEqual(table.pages(), ['left', 'W', 'G', 'A'])
    assert.deepEqual(['round', 'member_id'].map(d.value), [2, a.value('member_id')])
    for (const me of [d, b, d, b]) me.walk()
    assert.deepEqual(
      [table.pages([b, d]), table.value('group/1', 'met')],
      [['outside', 'outside'], 3]
    )
  })

  test('a release hook that fails holds its group, and runs once when it is tried again', async (context) => {
    const table = await gameOf(
      context,
      serverOf(
        `${pairs()}, synchronizingWait('W', { allHere(group) { group.met = (group.met ?? 0) + 1; group.members.map((me) => me.n.toFixed()) } }), page('A')`
      ),
      { seats: 2 }
    )
    table.enterAll()
    table.wait(10)
    context.assert.deepEqual([table.pages(), table.logged('fault').length], [['fault', 'fault'], 1])
    table.intervene(table.players, 'fields', { fields: { n: 1 } })
    table.players[0].send({ type: 'retry' })
    context.assert.deepEqual([table.pages(), table.value('group/1', 'met')], [['A', 'A'], 1])
  })

  test('a researcher can advance, revert, extend, message, regroup and end, and each is logged', async (context) => {
    const { assert } = context
    const table = await gameOf(
      context,
      serverOf(`groupCreatingWait('G', { groupSize: 5, afterGrouping(group) { group.ready = true } }),
      page('A', { timeout: 20, beforeNext(me) { me.hooked = true } }), page('B'), synchronizingWait('W'), page('C')`),
      { seats: 4 }
    )
    const [a, b, c, d] = table.enterAll()
    assert.match(
      table.intervene(table.players, 'group', { how: 'by_size', size: 3 }),
      /cannot be divided/
    )
    table.intervene(table.players, 'group', { how: 'by_size', size: 2 })
    assert.isTrue(table.value('group/2', 'ready'))
    assert.match(table.intervene([a], 'revert'), /no page to go back to/)
    table.intervene([a, b], 'advance')
    table.intervene([b], 'revert')
    table.intervene([c], 'timeout', { delta: 60 })
    table.intervene([c], 'message', { message: 'Hello' })
    assert.deepEqual([table.pages(), a.value('hooked')], [['B', 'A', 'A', 'A'], undefined])
    assert.containSubset(c.view, { remaining: 80_000, messages: ['Hello'] })
    table.intervene([d], 'end')
    c.walk()
    assert.deepEqual(table.pages([c, d]), ['group_too_small', 'ended'])
    assert.deepEqual(
      table.events.filter(({ user }) => user === 9).map(({ kind }) => kind),
      ['group', 'advance', 'revert', 'timeout', 'message', 'end']
    )
  })

  test('in any order of moves and absences nobody is stranded, and each hook runs once a round', async (context) => {
    const { assert } = context
    const first = await gameOf(
      context,
      serverOf(`groupCreatingWait('G', { groupSize: 3, minSize: 2, topUp: true, maxWait: 100 }),
      rounds(2, page('A'), synchronizingWait('W', { allHere(group) { group.met = [...(group.met ?? []), group.round] } }), page('B'))`)
    )
    const { script, outline, limits } = first.game
    const move = fc.tuple(
      fc.nat(6),
      fc.constantFrom('submit', 'submit', 'submit', 'enter', 'enter', 'close', 'wait', 'leave')
    )
    await fc.assert(
      fc.property(fc.array(move, { minLength: 20, maxLength: 60 }), (moves) => {
        const table = new first.constructor(
          new Game(script, outline, limits, { seed: 1, mode: 'live' }),
          7,
          {}
        )
        for (const [who, what] of moves) {
          const me = table.players[who]
          if (what === 'wait') table.wait(35)
          else if (what === 'enter' || !me.online) me.enter()
          else if (what === 'leave') me.send({ type: 'leave', early: true })
          else me[what]()
        }
        const staying = table.players.filter(({ online }) => online)
        for (let pass = 0; pass < 8; pass++) {
          for (const me of staying) me.walk()
          table.wait(staying.some(({ view }) => view.kind === 'wait') ? 150 : 0)
        }
        for (const me of staying) assert.oneOf(me.view.kind, ['outside', 'exit'])
        for (const { key } of table.game.groups.values())
          assert.oneOf(String(table.value(key, 'met') ?? ''), ['', '1', '1,2'])
        assert.isEmpty(table.logged('fault'))
      }),
      { numRuns: 60 }
    )
  })
})

test.group('The example games', () => {
  const example = async (context, name, seats, settings?) => {
    const table = await gameOf(
      context,
      readFileSync(packagePath('examples', name, 'server.ts'), 'utf8'),
      { seats, settings }
    )
    table.enterAll()
    return table
  }
  const payoffs = (players) => players.map((me) => Number(me.value('payoff')))

  /** Plays each row with a group of its own. An answer of null is a turn that is somebody else's. */
  async function play(context, name, rows) {
    const size = rows[0][1].length
    const table = await example(context, name, size * rows.length)
    for (const [index, [answers, wanted, refused]] of rows.entries()) {
      const players = table.players
        .slice(index * size, (index + 1) * size)
        .sort((a, b) => a.value('member_id') - b.value('member_id'))
      const replies = answers.map((answer, place) => players[place].submit(answer))
      if (refused) context.assert.property(replies.at(-1), 'errors')
      else context.assert.deepEqual(payoffs(players), wanted)
    }
  }
  const each = (name, ...values) => values.map((value) => ({ [name]: value }))

  test("the prisoner's dilemma", async (context) => {
    const table = await example(context, 'prisoners-dilemma', 2)
    const rounds = [
      [true, true],
      [true, false],
      [false, false],
    ].map((choices) => {
      table.players.forEach((me, index) =>
        me.submit({ choice: choices[index] ? 'Cooperate' : 'Defect' })
      )
      const paid = payoffs(table.players)
      for (const me of table.players) me.submit()
      return paid
    })
    context.assert.deepEqual(rounds, [
      [10, 10],
      [0, 15],
      [3, 3],
    ])
    context.assert.deepEqual(
      table.players.map((me) => [me.page, me.value('payment')]),
      [
        ['outside', 13],
        ['outside', 28],
      ]
    )
  })

  test('public goods', (context) =>
    play(context, 'public-goods', [
      [each('contribution', 0, 5, 10), [17.5, 12.5, 7.5]],
      [each('contribution', 10, 10, 10), [15, 15, 15]],
      [each('contribution', 11), [], true],
    ]))

  test('trust', (context) =>
    play(context, 'trust', [
      [
        [{ sent: 4 }, { returned: 5 }],
        [11, 17],
      ],
      [
        [{ sent: 10 }, { returned: 15 }],
        [15, 25],
      ],
      [[{ sent: 4 }, { returned: 13 }], [], true],
    ]))

  test('ultimatum', (context) =>
    play(context, 'ultimatum', [
      [
        [{ offer: 3 }, { accept: true }],
        [7, 3],
      ],
      [
        [{ offer: 3 }, { accept: false }],
        [0, 0],
      ],
    ]))

  test('the beauty contest', (context) =>
    play(context, 'beauty-contest', [
      [each('guess', 20, 40, 60), [10, 0, 0]],
      [each('guess', 10, 10, 100), [5, 5, 0]],
      [each('guess', 20, 40, 75), [0, 10, 0]],
    ]))

  test('the double auction', async (context) => {
    const { assert } = context
    for (const tax of [0, 1]) {
      const [b1, b2, s1, s2] = (
        await example(context, 'double-auction', 4, { buyer_tax: tax })
      ).inOrder()
      s1.call('offer', { price: 5 })
      b1.call('accept', { trader: 2, price: 5 })
      assert.deepEqual(payoffs([b1, s1]), [5 - tax, 3])
      for (const reply of [
        b2.call('accept', { trader: 2, price: 5 }),
        b2.call('offer', { price: 9 }),
        b1.call('offer', { price: 4 }),
      ])
        assert.property(reply, 'errors')
      b2.call('offer', { price: 7 })
      s2.call('offer', { price: 6 })
      assert.deepEqual(
        [b2, s2].map((me) => me.value('price')),
        [null, null]
      )
      s2.call('accept', { trader: 1, price: 7 })
      assert.deepEqual(payoffs([b2, s2]), [1 - tax, 1])
      assert.deepEqual(
        [b1, s1].map(({ view }) => view.vars.standing),
        [[], []]
      )
    }
  })
})
