import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { checkStudy } from '#app/study_files/check'
import { gibbs } from '#protocol/chains/gibbs'
import { STEPS } from '#protocol/chains/host'
import { mcmc } from '#protocol/chains/kinds'
import { performanceOf } from '#protocol/chains/performance'
import { kernelMode, spearman } from '#protocol/chains/statistics'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { COUNTING, filesFor } from '#tests/support/chains'
import { folderWith } from '#tests/support/scratch'

const dimensions = (count) => Array.from({ length: count }, () => ({ min: -50, max: 50 }))
const base = { chainCount: 1, nodesPerChain: 9 }
const at = (definition) => ({ degree: 0, definition, chain: { definition: {} }, assets: {} })
const grown = ({ source }, definition, answers) =>
  STEPS.grow(
    source,
    at(definition),
    answers.map((answer) => ({ answer }))
  ).definition

test.group('Gibbs sampling', () => {
  test('the answers 1, 2, 2.5 and 9 have their mean, median and kernel mode', ({ assert }) => {
    const start = { vector: [7, 7], active_index: 1, order: [0, 1] }
    for (const [summary, wanted] of [
      ['mean', 3.625],
      ['median', 2.25],
      ['kernelMode', 2.2],
    ]) {
      const task = gibbs({ ...base, dimensions: dimensions(2), summary, kernelWidth: 0.5 })
      const { vector } = grown(task, start, [1, 2, 2.5, 9])
      assert.approximately(vector[1], wanted, 1e-9, summary)
      assert.equal(vector[0], 7)
    }
  })

  test('without a width, the kernel mode still lies among the answers, at the crowd and not at a stray one', async ({
    assert,
  }) => {
    assert.approximately(kernelMode([4.6, 4.9, 5, 5.1, 5.5, 30]), 5, 0.2)
    await fc.assert(
      fc.property(
        fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 1, maxLength: 6 }),
        (answers) => {
          const mode = kernelMode(answers)
          return mode >= Math.min(...answers) - 1e-9 && mode <= Math.max(...answers) + 1e-9
        }
      )
    )
  })

  test('each round of a chain takes every dimension once, in an order that it keeps', async ({
    assert,
  }) => {
    const orders = new Set()
    await fc.assert(
      fc.property(fc.integer({ min: 1, max: 5 }), fc.boolean(), (count, shuffleDimensions) => {
        const task = gibbs({ ...base, dimensions: dimensions(count), shuffleDimensions })
        let [{ definition }] = STEPS.start(task.source, null)
        const taken = []
        for (let step = 0; step < 2 * count; step++) {
          taken.push(definition.active_index)
          definition = grown(task, definition, [0])
        }
        assert.equal(taken[0], definition.initial_index)
        assert.equal(new Set(taken.slice(0, count)).size, count)
        assert.deepEqual(taken.slice(count), taken.slice(0, count))
        const ascending = taken.every((index, step) => index === (taken[0] + step) % count)
        orders.add(`${shuffleDimensions} ${ascending}`)
      })
    )
    assert.sameMembers([...orders], ['false true', 'true true', 'true false'])
  })

  test('a trial draws only its own coordinate anew, and its direction, unless told not to', ({
    assert,
  }) => {
    const node = at({ vector: [1, 2], active_index: 1 })
    const trialsOf = (more) => {
      const { source } = gibbs({
        ...base,
        dimensions: dimensions(2),
        randomSample: () => 30,
        ...more,
      })
      const made = Array.from({ length: 60 }, () => STEPS.makeTrial(source, node, {}).definition)
      return [...new Set(made.map((one) => `${one.vector} ${one.reverse_scale}`))]
    }
    assert.sameMembers(trialsOf({}), ['1,30 true', '1,30 false'])
    assert.deepEqual(trialsOf({ resample: false, randomReversal: false }), ['1,2 false'])
  })
})

test('MCMC saves the chosen role whatever its position, and goes on from the majority', ({
  assert,
}) => {
  const task = mcmc({ ...base, start: () => 10, propose: (state) => state + 1, show: () => ({}) })
  const [{ definition }] = STEPS.start(task.source, null)
  const chosen = Array.from({ length: 60 }, () => {
    const trial = STEPS.makeTrial(task.source, at(definition), {})
    return JSON.stringify(STEPS.answer(task.source, trial, [{ answers: { pick: { value: 1 } } }]))
  })
  assert.sameDeepMembers(
    [...new Set(chosen)].map((text) => JSON.parse(text)),
    [
      { position: 1, role: 'proposal', value: 11 },
      { position: 1, role: 'current_state', value: 10 },
    ]
  )
  const after = (...roles) =>
    grown(
      task,
      definition,
      roles.map((role) => ({ role }))
    )
  assert.deepEqual(after('proposal', 'current_state', 'proposal'), {
    current_state: 11,
    proposal: 12,
  })
  assert.deepEqual(after('current_state'), { current_state: 10, proposal: 11 })
  const ties = Array.from({ length: 60 }, () => after('proposal', 'current_state').current_state)
  assert.sameMembers([...new Set(ties)], [10, 11])
})

test.group('Performance', () => {
  const consistency = (first, again, measure = 'spearman') =>
    performanceOf({ by: 'consistency', measure, threshold: 0.8 }, [
      ...first.map((comparable, index) => ({ number: index + 1, repeatOf: null, comparable })),
      ...again.map((comparable, index) => ({
        number: 100 + index,
        repeatOf: index + 1,
        comparable,
      })),
    ])

  test('1, 2, 3, 4 repeated as 1, 3, 2, 4 correlate by 0.8 and agree by half', ({ assert }) => {
    const [first, again] = [
      [1, 2, 3, 4],
      [1, 3, 2, 4],
    ]
    assert.approximately(consistency(first, again).score, 0.8, 1e-12)
    assert.isTrue(consistency(first, again).passed)
    assert.deepEqual(consistency(first, again, 'agreement'), { score: 0.5, passed: false })
    assert.approximately(consistency([1, 2, 3], [1, 2, 9], 'pearson').score, 0.9177, 1e-4)
  })

  test('one repeat passes unjudged, and constant answers fail', ({ assert }) => {
    assert.deepEqual(consistency([1, 2], [1]), { score: null, passed: true })
    assert.deepEqual(consistency([0.1, 0.1, 0.1], [1, 2, 3]), { score: null, passed: false })
  })

  test('a rank correlation is the same under any rising change of scale', async ({ assert }) => {
    const pairs = fc.array(fc.tuple(fc.nat(9), fc.nat(9)), { minLength: 2, maxLength: 12 })
    await fc.assert(
      fc.property(pairs, (list) => {
        const [xs, ys] = [0, 1].map((side) => list.map((pair) => pair[side]))
        assert.deepEqual(
          spearman(
            xs.map((x) => 2 ** x),
            ys
          ),
          spearman(xs, ys)
        )
      })
    )
  })
})

test('check names what is wrong with a task, and where', async ({ assert }) => {
  const CASES = [
    [
      `chains({ ${COUNTING}, trialPerNode: 2 })`,
      /has no setting "trialPerNode". Did you mean "trialsPerNode"/,
    ],
    [`chains({ ${COUNTING}, nodesPerChain: 0 })`, /cannot take 0 as "nodesPerChain"/],
    [`chains({ ${COUNTING}, trialsPerNode: 2 })`, /needs "summarize"/],
    [`chains({ ${COUNTING}, score: 1 })`, /needs a function as "score"/],
    [`chains({ ${COUNTING}, start: () => nothing })`, /'nothing' is not defined/],
    [`chains({ ${COUNTING}, show: () => 'text' })`, /show has to give a frame/],
    [
      `chains({ ${COUNTING}, show: () => ({ kind: 'exp-task-imput' }) })`,
      /no frame of the kind "exp-task-imput"/,
    ],
    [
      `chains({ ${COUNTING}, assets: { a: fileAsset('server.ts') } })`,
      /"server.ts" is not among the study's assets/,
    ],
    [`gibbs({ nodesPerChain: 1, dimensions: [{ min: 1, max: 1 }] })`, /needs "dimensions"/],
    ['{}', /"t" has to be made by chains/],
  ]
  for (const [task, wanted] of CASES) {
    const { problems } = await checkStudy(folderWith(filesFor(task)), DEFAULT_LIMITS)
    const [error] = problems.filter(({ severity }) => severity === 'error')
    assert.match(error?.message, wanted)
    assert.equal(error.file, 'server.ts')
    if (task !== '{}') assert.isAtLeast(error.line, 3, task)
  }
  const frames = { task: { kind: 'exp-chain-trials', task: 'tt' } }
  const misnamed = filesFor(`chains({ ${COUNTING} })`, {
    files: { 'protocol.json': { frames, sequence: ['task'] } },
  })
  const { problems } = await checkStudy(folderWith(misnamed), DEFAULT_LIMITS)
  assert.containSubset(problems, [{ severity: 'error', file: 'protocol.json' }])
  assert.match(problems[0].message, /no task "tt"/)
})

test("check warns of a parameter that a task's frame would drop", async ({ assert }) => {
  const task = `chains({ ${COUNTING}, show: () => ({ kind: 'exp-task-slider', colur: 'red' }) })`
  const { problems } = await checkStudy(folderWith(filesFor(task)), DEFAULT_LIMITS)
  assert.match(problems.find(({ file }) => file === 'server.ts').message, /Did you mean "colour"/)
})
