// Times handing out a trial among 100 and 10,000 chains, and counts what a second deploy of 5,000 assets uploads.
import '#tests/support/environment'
import { median } from '#protocol/chains/statistics'
import { judge } from './support/verdict.js'

process.env.LIMIT_SESSIONS_PER_MINUTE = '1000000'
const { portal } = await import('#tests/support/portal')
const { studyStore } = await import('#app/storage/store')
const { chainStudy } = await import('#tests/support/chain_studies')
const { COUNTING, zipFor } = await import('#tests/support/chains')
const { formWith } = await import('#tests/support/studies')

const [SIZES, TRIALS, ASSETS] = [[100, 10_000], 300, 5000]

/** The sizes take turns, so that both meet the same machine. */
async function handOutMs(balanced) {
  const studies = []
  for (const size of SIZES)
    studies.push(
      await chainStudy(
        `chains({ ${COUNTING}, chainCount: ${size}, nodesPerChain: 40, balanceAcrossChains: ${balanced} })`
      )
    )
  const times = studies.map(() => [])
  for (let trial = 0; trial < TRIALS; trial++) {
    for (const [index, study] of studies.entries()) {
      const taker = await study.taker()
      const start = performance.now()
      await taker.next()
      times[index].push(performance.now() - start)
      await taker.save(1).then(() => taker.ask())
      await taker.emit({
        type: 'global',
        event: { eventType: 'exitEarly', exitType: 'manualInterrupt' },
      })
    }
  }
  return times.map(median)
}

async function uploadsOfTwoDeploys() {
  let uploads = 0
  // The folder store's `put` goes through this too.
  const putStream = studyStore.putStream.bind(studyStore)
  studyStore.putStream = async (key, content) => {
    await putStream(key, content)
    // Each asset is twelve bytes long, and nothing else is.
    if ((await studyStore.getBytes(key)).length === 12) uploads++
  }
  const files = Object.fromEntries(
    Array.from({ length: ASSETS }, (_, index) => [
      `assets/${index}.txt`,
      `file ${index}`.padEnd(12),
    ])
  )
  const source = (edition) => [
    `chains({ ${COUNTING}, chainCount: ${ASSETS}, nodeAssets: ({ chain }) => ({ made: made(chain.number) }) })`,
    {
      files,
      top: `const made = cachedAsset('txt', (number) => ('made ' + number).padEnd(12)); globalThis.edition = ${edition}`,
    },
  ]
  const study = await chainStudy(...source(1))
  const first = uploads
  await study.owner.must(
    'PATCH',
    study.path,
    await formWith({}, { upload: await zipFor(...source(2)) })
  )
  await study.amend('submit').then(() => study.amend('approve'))
  const { exception } = await study.build('deploy')
  if (exception) throw new Error(exception)
  return [first, uploads - first]
}

for (const balanced of [true, false]) {
  const [few, many] = await handOutMs(balanced)
  judge(
    `${balanced ? 'Balanced' : 'At random'}: ${few.toFixed(1)} ms at 100 chains, ${many.toFixed(1)} ms at 10,000, ${(many / few).toFixed(2)} times`,
    many <= 3 * few
  )
}
const [first, second] = await uploadsOfTwoDeploys()
judge(
  `${ASSETS} shipped and ${ASSETS} made assets: ${first} uploads at the first deploy, ${second} at the second`,
  !second && first === 2 * ASSETS
)
await portal.close()
process.exit()
