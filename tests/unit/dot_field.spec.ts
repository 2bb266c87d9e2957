import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { DotField } from '#protocol/dot_field'
import { readParameters } from '#protocol/frames/frame'
import { randomDots } from '#protocol/frames/tasks/dots'
import { Random } from '#protocol/random'

const fieldOf = (given, seed = 1) =>
  new DotField(readParameters(randomDots, { dotCount: 100, ...given }).parameters, new Random(seed))
const places = (field) => field.dots.map(({ x, y }) => [x, y])
/** So wide that no dot reaches an edge. */
const VAST = { apertureWidth: 1e8, apertureHeight: 1e8 }

/** Each dot's speed and direction over one refresh, from its positions alone. */
function motion(field, ms = 20) {
  const before = places(field)
  field.advance(ms)
  return places(field).map(([x, y], dot) => {
    const [dx, dy] = [x - before[dot][0], y - before[dot][1]]
    return {
      speed: (1000 * Math.hypot(dx, dy)) / ms,
      direction: (Math.atan2(dx, -dy) * 180) / Math.PI,
    }
  })
}
const going = (moves, direction) =>
  moves.flatMap((move, dot) =>
    Math.abs(((move.direction - direction + 900) % 360) - 180) < 1e-4 ? [dot] : []
  )

test.group('Random dots', () => {
  test('their measured coherence, direction and speed are their parameters', async ({ assert }) => {
    const whole = (min, max) => fc.integer({ min, max })
    await fc.assert(
      fc.property(
        whole(0, 70),
        whole(0, 30),
        whole(0, 359),
        whole(10, 400),
        whole(7, 40),
        fc.constantFrom('randomDirection', 'randomWalk'),
        (signal, against, direction, speed, ms, noiseMovement) => {
          const moves = motion(
            fieldOf(
              {
                ...VAST,
                coherence: signal / 100,
                opposite: against / 100,
                direction,
                speed,
                noiseMovement,
              },
              direction
            ),
            ms
          )
          assert.lengthOf(going(moves, direction), signal)
          assert.lengthOf(going(moves, direction + 180), against)
          for (const move of moves) assert.approximately(move.speed, speed, 1e-3)
        }
      )
    )
    const field = fieldOf({ ...VAST, coherence: 1, direction: 90 })
    const [[x, y]] = places(field)
    field.advance(5000)
    assert.approximately(field.dots[0].x - x, 6, 1e-6, 'to the right, and for at most 100 ms')
    assert.approximately(field.dots[0].y, y, 1e-6)
  })

  test('they stay in the aperture and evenly spread, whatever its shape and however they come back', ({
    assert,
  }) => {
    for (const apertureShape of ['circle', 'ellipse', 'square', 'rectangle']) {
      for (const reinsertMode of ['opposite', 'oppositeSimple', 'wrap', 'random']) {
        const field = fieldOf({
          apertureShape,
          reinsertMode,
          dotCount: 1500,
          coherence: 1,
          direction: 90,
          speed: 700,
        })
        for (let step = 0; step < 100; step++) field.advance(17)
        const height = ['circle', 'square'].includes(apertureShape) ? 300 : 200
        const round = ['circle', 'ellipse'].includes(apertureShape) && reinsertMode !== 'wrap'
        const reach = places(field).map(([x, y]) =>
          round
            ? Math.hypot(x / 300, y / height)
            : Math.max(Math.abs(x / 300), Math.abs(y / height))
        )
        assert.isAtMost(Math.max(...reach), 1 + 1e-9, `${apertureShape}, ${reinsertMode}`)
        // Dots that come back anywhere do gather downstream.
        if (reinsertMode !== 'random')
          assert.approximately(
            reach.filter((one) => one < Math.SQRT1_2).length / 1500,
            0.5,
            0.05,
            `${apertureShape}, ${reinsertMode}`
          )
      }
    }
  })

  test('noise keeps its heading, changes it, or jumps', ({ assert }) => {
    const kept = (noiseMovement) => {
      const field = fieldOf({ ...VAST, coherence: 0, noiseMovement })
      const [first, second] = [motion(field), motion(field)]
      return [
        second.filter((move, dot) => Math.abs(move.direction - first[dot].direction) < 1e-4).length,
        second.filter(({ speed }) => speed < 61).length,
      ]
    }
    assert.deepEqual(['randomDirection', 'randomWalk', 'randomTeleport'].map(kept), [
      [100, 100],
      [0, 100],
      [0, 0],
    ])
  })

  test('roles change only when asked to, lives end in turn, and sets and updates take their turns', ({
    assert,
  }) => {
    const changes = (reassignEveryMs) => {
      const field = fieldOf({ ...VAST, reassignEveryMs })
      return new Set(Array.from({ length: 9 }, () => String(going(motion(field), 0)))).size
    }
    assert.deepEqual([undefined, 100, 0].map(changes), [1, 2, 9])

    const mortal = fieldOf({ ...VAST, dotCount: 2000, dotLifetime: 200 })
    const reborn = Array.from(
      { length: 10 },
      () => motion(mortal).filter(({ speed }) => speed > 61).length
    )
    assert.equal(
      reborn.reduce((sum, count) => sum + count),
      2000
    )
    for (const count of reborn) assert.approximately(count, 200, 50)

    const sets = fieldOf({ ...VAST, dotSetCount: 3, coherence: 1 })
    const [start] = places(sets)
    const jumps = [1, 2, 3].map(() => (sets.advance(20), Math.abs(sets.dots[0].y - start[1])))
    assert.isAbove(Math.min(jumps[0], jumps[1]), 1000)
    assert.approximately(jumps[2], 3.6, 1e-6)

    const slow = fieldOf({ ...VAST, coherence: 1, updateRate: 25 })
    const speeds = Array.from({ length: 60 }, () => motion(slow, 1000 / 60)[0].speed)
    assert.lengthOf(speeds.filter(Boolean), 25)
    assert.approximately(speeds.reduce((sum, speed) => sum + speed) / 60, 60, 1.1)
  })
})
