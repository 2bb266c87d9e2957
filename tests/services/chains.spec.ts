import { test } from '@japa/runner'
import { Random } from '#protocol/random'
import { startSite } from '#tests/servers/site'
import { COUNTING, Taker, breachesIn, chainRows, zipFor } from '#tests/support/chains'
import { eventually } from '#tests/support/scratch'
import { formWith } from '#tests/support/studies'

test('200 at once on two web processes, some silent or failing, overfill no node, fork no chain and strand none', async ({
  assert,
}) => {
  await using site = await startSite({ webs: 2, workers: 1 })
  const study = await site.study()
  const upload = await zipFor(`chains({ ${COUNTING},
    chainCount: 30, nodesPerChain: 4, trialsPerNode: 2, maxTrialsPerParticipant: 2, balanceAcrossChains: true,
    responseTimeoutSeconds: 8, summarize: (trials) => trials.length, score: ({ answer }) => answer,
    performanceCheck: { by: 'score', threshold: 0 }, failTrialsOnFailedCheck: true })`)
  await study.call('PATCH', '', await formWith({}, { upload }))
  await study.approve()
  await study.deploy()

  const arrive = async () => new Taker(await study.guest())
  const rows = (name) => chainRows(site.api, study, name)
  const takers = await Promise.all(Array.from({ length: 200 }, arrive))
  await Promise.all(
    takers.map((taker, index) => {
      const fate = new Random(8, String(index)).float()
      if (fate < 0.1) return taker.next()
      return taker.finish(() => (fate < 0.2 ? 'no number' : fate < 0.3 ? -1 : 1))
    })
  )
  await eventually(async () =>
    (await rows('trials')).every(({ status, failed }) => status === 'final' || failed === 'True')
  )
  const reasons = new Set((await rows('trials')).map((trial) => trial.failed_reason.split(':')[0]))
  assert.includeMembers([...reasons], ['response_timeout', 'script_error', 'performance_check'])
  assert.deepEqual(breachesIn(await rows('nodes'), await rows('trials'), 2), [])

  // Whatever the failures have left open, newcomers finish.
  for (
    let round = 0;
    round < 30 && (await rows('chains')).some(({ state }) => state !== 'full');
    round++
  )
    await Promise.all(Array.from({ length: 8 }, async () => (await arrive()).finish(() => 1)))
  assert.deepEqual(
    (await rows('chains')).map(({ state }) => state),
    Array(30).fill('full')
  )
  assert.deepEqual(breachesIn(await rows('nodes'), await rows('trials'), 2), [])
})
