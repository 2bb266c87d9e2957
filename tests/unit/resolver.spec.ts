import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { imaginedContext } from '#protocol/context'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { Resolver } from '#protocol/resolver/resolve'

const kind = 'exp-lookit-text'
const leaf = (more = {}) => ({ kind, ...more })
const choice = (sampler, more) => ({ kind: 'choice', sampler, ...more })
const ids = ({ frames }) => frames.map(({ id }) => id)

function resolve(
  frames,
  { sequence = Object.keys(frames), seed = 1, age = 1100, pastSessions = [], limits } = {}
) {
  return new Resolver({ ...imaginedContext(seed, age), pastSessions }, limits).resolve({
    frames,
    sequence,
  })
}

test.group('Resolver: ids and conditions', () => {
  test("an id is the position and the key, or the frame's own id", ({ assert }) => {
    const plan = resolve({ a: leaf(), b: leaf({ id: 'own' }) }, { sequence: ['a', 'b', 'a'] })
    assert.deepEqual(ids(plan), ['0-a', '1-own', '2-a'])
    assert.deepEqual(plan.conditions, {})
  })

  test('frames in a group are named null, and the group records its nested choices', ({
    assert,
  }) => {
    const select = choice('select', { frameOptions: [leaf(), leaf()], whichFrames: 1 })
    const plan = resolve({
      a: leaf(),
      g: { kind: 'group', frameList: [leaf(), select] },
      empty: { kind: 'group', frameList: [leaf()] },
    })
    assert.deepEqual(ids(plan), ['0-a', '1-null', '2-null-0', '3-null'])
    assert.deepEqual(plan.conditions, { '1-g': { 1: { whichFrames: [1] } }, '2-empty': {} })
  })

  test('select repeats, yields nothing, or takes all in order', ({ assert }) => {
    const frameOptions = [leaf({ n: 0 }), leaf({ n: 1 })]
    const numbers = (whichFrames) =>
      resolve({ s: choice('select', { frameOptions, whichFrames }) }).frames.map(({ n }) => n)
    assert.deepEqual([[1, 1, 0], [], -1, undefined].map(numbers), [[1, 1, 0], [], [0, 1], [0, 1]])
    assert.throws(() => numbers(2), /not among the frame options/)
  })

  test('permute shows each option once, with the ordered options laid over the positions', ({
    assert,
  }) => {
    const frames = {
      p: choice('permute', {
        commonFrameProperties: leaf({ x: 'common' }),
        frameOptions: [{ n: 1 }, { n: 2 }, { n: 3 }],
        orderedFrameOptions: [{ x: 'first' }],
      }),
    }
    const orders = new Set()
    for (let seed = 0; seed < 60; seed++) {
      const plan = resolve(frames, { seed })
      assert.deepEqual(
        plan.frames.map(({ x }) => x),
        ['first', 'common', 'common']
      )
      assert.deepEqual(
        plan.conditions['0-p'].frameList.map(({ n }) => n),
        plan.frames.map(({ n }) => n)
      )
      orders.add(plan.frames.map(({ n }) => n).join())
    }
    assert.equal(orders.size, 6)
  })

  test('one seed gives one plan, and leaves the protocol as it was', async ({ assert }) => {
    const frames = {
      p: choice('permute', {
        frameOptions: [1, 2, 3, 4].map((n) =>
          leaf({ n, x: 'L#RAND', parameters: { L: [1, 2, 3] } })
        ),
      }),
    }
    const before = JSON.stringify(frames)
    await fc.assert(
      fc.property(fc.nat(), (seed) =>
        assert.deepEqual(resolve(frames, { seed }), resolve(frames, { seed }))
      )
    )
    assert.equal(JSON.stringify(frames), before)
  })
})

test.group('Resolver: random-parameter-set', () => {
  const sets = (more) => ({
    r: choice('random-parameter-set', {
      frameList: [leaf({ x: 'X' })],
      parameterSets: [{ X: 'a' }, { X: 'b' }, { X: 'c' }],
      ...more,
    }),
  })
  const drawn = (frames, options) => resolve(frames, options).conditions['0-r'].conditionNum

  test('lists merge by index, as in Lookit', ({ assert }) => {
    const { frames } = resolve(
      sets({ commonFrameProperties: { list: [1, 2, 3] }, frameList: [leaf({ list: [9] })] })
    )
    assert.deepEqual(frames[0].list, [9, 2, 3])
  })

  test('draws follow the weights', ({ assert }) => {
    const counts = [0, 0, 0]
    for (let seed = 0; seed < 2000; seed++)
      counts[drawn(sets({ parameterSetWeights: [1, 0, 3] }), { seed })]++
    assert.equal(counts[1], 0)
    assert.approximately(counts[0], 500, 70)
  })

  test('an age band includes both of its ends', ({ assert }) => {
    const frames = sets({
      parameterSetWeights: [
        { minAge: 0, maxAge: 365, weights: [1, 0, 0] },
        { minAge: 366, maxAge: 730, weights: [0, 0, 1] },
      ],
    })
    assert.deepEqual(
      [365, 366, 730].map((age) => drawn(frames, { age })),
      [0, 2, 2]
    )
  })

  test('persist and rotate follow the newest consented session', ({ assert }) => {
    const past = (conditionNum, completedConsentFrame) => ({
      completedConsentFrame,
      conditions: { '4-r': { conditionNum } },
    })
    const pastSessions = [{ conditions: {} }, past(0, false), past(2, true), past(1, true)]
    assert.equal(drawn(sets({ conditionForAdditionalSessions: 'persist' }), { pastSessions }), 2)
    assert.equal(drawn(sets({ conditionForAdditionalSessions: 'rotate' }), { pastSessions }), 0)
  })
})

test.group('Resolver: random and next', () => {
  const frames = (sampler) => ({
    a: leaf(),
    b: leaf(),
    pick: choice(sampler, { options: ['a', 'b'] }),
  })
  const sequence = ['pick']

  test('random shows one of the named frames, under its own name', ({ assert }) => {
    const plans = [0, 1, 2, 3, 4, 5, 6, 7].map((seed) =>
      resolve(frames('random'), { sequence, seed })
    )
    assert.sameMembers(
      [...new Set(plans.map((plan) => `${ids(plan)} ${plan.conditions['0-pick']}`))],
      ['0-a a', '0-b b']
    )
  })

  test('next follows the last session, and wraps round', ({ assert }) => {
    const after = (...earlier) =>
      ids(
        resolve(frames('next'), {
          sequence,
          pastSessions: [
            { conditions: {} },
            ...earlier.map((key) => ({ conditions: { '3-pick': key } })),
          ],
        })
      )[0]
    assert.deepEqual([after(), after('a', 'b'), after('b')], ['0-a', '0-b', '0-a'])
  })

  test('a randomizer that names itself stops at the limit', ({ assert }) => {
    assert.throws(
      () => resolve({ loop: choice('random', { options: ['loop'] }) }),
      /LIMIT_PROTOCOL_DEPTH/
    )
  })
})

test('draws that conditions leave out are recorded beside them', ({ assert }) => {
  const inner = choice('permute', { frameOptions: [leaf({ x: 'L#RAND' })] })
  const { frames, conditions, draws } = resolve({
    outer: choice('random-parameter-set', {
      frameList: [inner],
      parameterSets: [{ L: [1, 2, 3] }],
    }),
  })
  assert.deepEqual(Object.keys(conditions['0-outer']), ['conditionNum', 'parameterSet'])
  assert.deepEqual(draws, [
    { at: 'frames.outer.frameList[0].frameOptions[0].x', by: 'L#RAND', drew: frames[0].x },
    {
      at: 'frames.outer.frameList[0]',
      by: 'permute',
      drew: { frameList: [leaf({ x: frames[0].x })] },
    },
  ])
})

test.group('Resolver: placeholders', () => {
  const filled = (x, seed) =>
    resolve({ a: leaf({ x, parameters: { L: ['p', 'q', 'r'], K: 5 } }) }, { seed }).frames[0].x

  test('only a whole string is replaced, and a colour is left alone', ({ assert }) => {
    assert.deepEqual(filled(['K', 'K and more', '#fff', 'L#1', { K: 'K' }]), [
      5,
      'K and more',
      '#fff',
      'q',
      { K: 5 },
    ])
  })

  test('UNIQ uses each element before it repeats, and PERM keeps them all', async ({ assert }) => {
    await fc.assert(
      fc.property(fc.nat(), (seed) => {
        const [a, b, c, again, shuffled] = filled(
          ['L#UNIQ', 'L#UNIQ', 'L#UNIQ', 'L#UNIQ', 'L#PERM'],
          seed
        )
        assert.sameMembers([a, b, c], ['p', 'q', 'r'])
        assert.equal(again, a)
        assert.sameMembers(shuffled, ['p', 'q', 'r'])
      })
    )
  })

  test('a key that is listed again shows the same draw', ({ assert }) => {
    const frames = { a: leaf({ x: 'L#RAND', parameters: { L: [...Array(50).keys()] } }) }
    assert.equal(
      new Set(resolve(frames, { sequence: ['a', 'a', 'a'] }).frames.map(({ x }) => x)).size,
      1
    )
  })

  test('key order decides whether a parameter is itself replaced', ({ assert }) => {
    const parameters = () => ({ A: 'B', B: 5 })
    assert.equal(resolve({ a: { parameters: parameters(), kind, x: 'A' } }).frames[0].x, 5)
    assert.equal(resolve({ a: { kind, x: 'A', parameters: parameters() } }).frames[0].x, 'B')
  })
})

test.group('Resolver: refusals', () => {
  test('each names its cause', ({ assert }) => {
    assert.throws(
      () => resolve({ welcome: leaf() }, { sequence: ['welcom'] }),
      /"welcom".*"welcome"/
    )
    assert.throws(() => resolve({}, { sequence: ['constructor'] }), /not defined/)
    assert.throws(() => resolve({ a_b: leaf() }), /cannot name a frame/)
    assert.throws(() => resolve({ a: {} }), /no "kind"/)
    assert.throws(() => resolve({ a: choice('shuffle') }), /"sampler"/)
    assert.throws(() => resolve({ a: leaf({ x: 'K#RAND', parameters: { K: 5 } }) }), /list/)
  })

  test('a protocol that multiplies itself stops at the limit', ({ assert }) => {
    let frame = leaf()
    for (let i = 0; i < 12; i++)
      frame = choice('select', { frameOptions: [frame], whichFrames: Array(10).fill(0) })
    assert.throws(() => resolve({ a: frame }), /LIMIT_RESOLVED/)
    assert.throws(
      () => resolve({ a: leaf(), b: leaf() }, { limits: { ...DEFAULT_LIMITS, resolvedFrames: 1 } }),
      /LIMIT_RESOLVED_FRAMES/
    )
  })
})
