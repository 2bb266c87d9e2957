import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { Random } from '#protocol/random'
import { diffuse } from '#protocol/sampling/diffusion'
import { quantileOf } from '#protocol/sampling/distributions'
import * as helpers from '#protocol/sampling/helpers'

const { chunk, halton, sampleParticipants, seedDistributions, sobol } = helpers
const UNIT = { distribution: 'uniform', min: 0, max: 1 }
const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length
const times = (count, make) => Array.from({ length: count }, make)

function trials(count, model) {
  const random = new Random(1)
  return times(count, () => diffuse({ timeLimit: Infinity, ...model }, () => random.float()))
}

test.group('Sampling', () => {
  test('the Sobol and Halton sequences begin with their known points', ({ assert }) => {
    assert.deepEqual(
      sobol(8, [UNIT, UNIT]).flat(),
      [
        0.5, 0.5, 0.75, 0.25, 0.25, 0.75, 0.375, 0.375, 0.875, 0.875, 0.625, 0.125, 0.125, 0.625,
        0.1875, 0.3125,
      ]
    )
    assert.deepEqual(halton(8, [UNIT, UNIT]).flat(), [
      1 / 2,
      1 / 3,
      1 / 4,
      2 / 3,
      3 / 4,
      1 / 9,
      1 / 8,
      4 / 9,
      5 / 8,
      7 / 9,
      3 / 8,
      2 / 9,
      7 / 8,
      5 / 9,
      1 / 16,
      8 / 9,
    ])
    assert.deepEqual(sobol(3, [{ distribution: 'uniform', min: 200, max: 800 }]), [500, 650, 350])
  })

  test('each of 21 Sobol dimensions fills every stratum once, and no two are alike', ({
    assert,
  }) => {
    const points = sobol(
      1023,
      times(21, () => UNIT)
    )
    const axes = times(21, (_, axis) => points.map((point) => point[axis] * 1024))
    for (const axis of axes)
      assert.deepEqual(
        axis.toSorted((a, b) => a - b),
        times(1023, (_, index) => index + 1)
      )
    assert.equal(new Set(axes.map(String)).size, 21)
    assert.throws(
      () =>
        sobol(
          1,
          times(22, () => UNIT)
        ),
      /at most 21 dimensions/
    )
  })

  for (const method of ['sobol', 'halton', 'random']) {
    test(`participants drawn by ${method} follow all five distributions`, ({ assert }) => {
      seedDistributions(3)
      const drawn = sampleParticipants(method, 8000, {
        a: { distribution: 'uniform', min: 10, max: 20 },
        b: { distribution: 'normal', mean: 3, sd: 2 },
        c: { distribution: 'poisson', mean: 4 },
        d: { distribution: 'integer', min: 1, max: 3 },
        e: {
          distribution: 'discrete',
          outcomes: [
            { value: 'x', weight: 3 },
            { value: 'never', weight: 0 },
            { value: 'y', weight: 1 },
          ],
        },
      })
      const of = (read) => mean(drawn.map(read))
      assert.equal(drawn[7].index, 7)
      assert.approximately(
        of(({ a }) => a),
        15,
        0.1
      )
      assert.approximately(
        of(({ b }) => (b - 3) ** 2),
        4,
        0.2
      )
      assert.approximately(
        of(({ c }) => c === 0),
        Math.exp(-4),
        0.005
      )
      assert.approximately(
        of(({ c }) => c),
        4,
        0.1
      )
      for (const value of [1, 2, 3])
        assert.approximately(
          of(({ d }) => d === value),
          1 / 3,
          0.02
        )
      assert.approximately(
        of(({ e }) => e === 'x'),
        0.75,
        0.02
      )
      assert.equal(
        of(({ e }) => e === 'never'),
        0
      )
    })
  }

  test('quantiles are right in the tails, and a faulty distribution is named', ({ assert }) => {
    const normal = quantileOf({ distribution: 'normal', mean: 0, sd: 1 })
    for (const [unit, z] of [
      [0.975, 1.959964],
      [0.001, -3.090232],
      [0.9999, 3.719016],
      [0, -6.361341],
    ])
      assert.approximately(normal(unit), z, 1e-6)
    assert.equal(quantileOf({ distribution: 'poisson', mean: 2000 })(0.5), 2000)
    assert.throws(
      () => sampleParticipants('sobol', 2, { age: { distribution: 'normal', mean: 3 } }),
      '"age" needs a number as its "sd"'
    )
    assert.throws(() => sampleParticipants('grid', 2, {}), /sobol, halton or random/)
  })

  test('the array helpers keep every item, and a seed repeats every draw', async ({ assert }) => {
    await fc.assert(
      fc.property(fc.array(fc.integer()), fc.integer({ min: 1, max: 9 }), (items, count) => {
        const lengths = chunk(items, count).map(({ length }) => length)
        assert.deepEqual(chunk(items, count).flat(), items)
        assert.isTrue(lengths.length === count && Math.max(...lengths) - Math.min(...lengths) <= 1)
        assert.sameMembers(helpers.shuffle(items), items)
        assert.includeMembers(items, helpers.sample(items, count))
      })
    )
    const draws = (seed) => (
      seedDistributions(seed),
      [
        helpers.uniform(0, 1),
        helpers.normal(0, 1),
        helpers.poisson(50),
        helpers.shuffle([...'abcdefg']),
      ]
    )
    assert.deepEqual(draws(1), draws(1))
    assert.notDeepEqual(draws(1), draws(2))
  })
})

test.group('The drift diffusion model', () => {
  for (const [driftRate, boundaries, startingPoint, noiseLevel] of [
    [0.001, 0.75, 0, 0.02],
    [0.001, 1, 0, 0.04],
    [0.0005, 1, -0.3, 0.03],
  ]) {
    test(`meets the closed form at drift ${driftRate} and noise ${noiseLevel}`, ({ assert }) => {
      const k = (2 * driftRate) / noiseLevel ** 2
      const upper =
        (1 - Math.exp(-k * (startingPoint + boundaries))) / (1 - Math.exp(-2 * k * boundaries))
      const time = (2 * boundaries * upper - startingPoint - boundaries) / driftRate
      const done = trials(12_000, { driftRate, boundaries, startingPoint, noiseLevel })
      // Whole steps overshoot the bound a little.
      assert.approximately(mean(done.map(({ choice }) => choice)), upper, 0.015)
      assert.approximately(mean(done.map(({ rt }) => rt)) / time, 1, 0.05)
    })
  }

  const still = { driftRate: 1 / 64, boundaries: 1, noiseLevel: 0, timeLimit: 500 }
  const cases = {
    'delays add to the time': [{ sensoryDelay: 100, motorDelay: 30 }, 1, 194],
    'a negative delay counts as none': [
      { motorDelay: { type: 'uniform', min: -9, max: -1 } },
      1,
      64,
    ],
    'the motor delay can pass the limit': [{ timeLimit: 70, motorDelay: 30 }, 1, 94],
    'bounds can differ': [{ boundaries: [-0.5, 9], driftRate: -1 / 64 }, 0, 32],
    'the start is absolute': [{ startingPoint: 0.5 }, 1, 32],
    'steps can be finer': [{ dt: 0.25, startingPoint: 1 / 256 }, 1, 63.75],
    'drift stops with the stimulus': [{ stimOffset: 32 }, null, 500],
    'or goes on as a residue': [
      { stimOffset: 32, postStimStrategy: { type: 'continue', residualDrift: 1 / 128 } },
      1,
      96,
    ],
    'noise can stop with it': [
      { stimOffset: 0, noiseLevel: 9, postStimStrategy: { type: 'continue', noiseMultiplier: 0 } },
      null,
      500,
    ],
    'a snapshot takes the nearer bound': [
      { stimOffset: 8, boundaries: [-0.5, 1], postStimStrategy: { type: 'snapshot' } },
      0,
      9,
    ],
    'and the upper one in a tie': [
      { stimOffset: 8, driftRate: 0, postStimStrategy: { type: 'snapshot' } },
      1,
      9,
    ],
    'bounds collapse afterwards': [
      {
        stimOffset: 32,
        postStimStrategy: { type: 'collapse', collapseDef: { rate: 1 / 32, delay: 10 } },
      },
      1,
      58,
    ],
    'or while it shows': [{ stimulusCollapse: { rate: 1 / 64, delay: 32 } }, 1, 48],
  }
  for (const [name, [options, choice, rt]] of Object.entries(cases))
    test(name, ({ assert }) =>
      assert.containSubset(trials(1, { ...still, ...options })[0], { choice, rt })
    )

  test('lapses are coin flips at any time, and parameters vary between trials', ({ assert }) => {
    const lapses = trials(4000, { ...still, contaminationRate: 0.25 }).filter(
      ({ isContaminated }) => isContaminated
    )
    assert.approximately(lapses.length, 1000, 90)
    assert.approximately(mean(lapses.map(({ choice }) => choice)), 0.5, 0.05)
    assert.approximately(mean(lapses.map(({ rt }) => rt)), 250, 15)
    const varied = trials(2000, {
      ...still,
      driftRate: { type: 'normal', mean: 1, sd: 1 },
      timeLimit: 1e4,
    })
    assert.approximately(mean(varied.map(({ choice }) => choice)), 0.841, 0.03)
  })

  test('a choice becomes a key, and a faulty model is named', ({ assert }) => {
    assert.deepEqual(
      [1, 0, null].map((choice) => helpers.mapDDMChoice(choice, ['F', 'j'], 'f')),
      ['F', 'j', null]
    )
    assert.throws(
      () => trials(1, { ...still, driftRate: undefined }),
      /"driftRate" has to be a number/
    )
    assert.throws(
      () => trials(1, { ...still, driftRate: 0, timeLimit: Infinity }),
      /over 2000000 steps/
    )
  })
})
