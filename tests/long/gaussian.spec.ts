import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { mean } from '#protocol/chains/statistics'
import { packagePath } from '#start/paths'
import { studyhall } from '#tests/support/cli'
import { folderWith } from '#tests/support/scratch'
import { rowsIn } from '#tests/support/tasks'

test('120 simulated participants recover a known Gaussian', async ({ assert }) => {
  const out = folderWith()
  const { code, stderr } = await studyhall([
    'simulate',
    packagePath('examples/gibbs-gaussian'),
    '--participants',
    '120',
    '--out',
    out,
  ])
  assert.equal(code, 0, stderr)
  const points = rowsIn(readFileSync(join(out, 'chains/nodes.csv')))
    .filter(({ degree, failed }) => degree > 20 && failed === 'False')
    .map(({ definition }) => JSON.parse(definition).vector)
  assert.lengthOf(points, 2000)
  const centre = [0, 1].map((axis) => mean(points.map((point) => point[axis])))
  const spread = (a, b) =>
    mean(points.map((point) => (point[a] - centre[a]) * (point[b] - centre[b])))
  const found = [
    ...centre,
    spread(0, 0),
    spread(1, 1),
    spread(0, 1),
    spread(0, 1) / Math.sqrt(spread(0, 0) * spread(1, 1)),
  ]
  const wanted = [
    [1, 0.25],
    [-2, 0.5],
    [1, 0.3],
    [4, 1.2],
    [1.6, 0.55],
    [0.8, 0.07],
  ]
  wanted.forEach(([value, within], index) => assert.approximately(found[index], value, within))
}).timeout(400_000)
