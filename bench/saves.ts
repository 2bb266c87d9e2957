// Frame saves against the floor, and beside other work: saves.ts [how many times the usual connections | postgres].
import '#tests/support/environment'
import { setTimeout } from 'node:timers/promises'
import { saveLoad } from './support/load.js'
import { judgeStart } from './support/start.js'
import { PLAIN, floorLoad, guests, siteForLoad } from './support/site.js'
import { judge } from './support/verdict.js'
import { stopServers } from '#tests/servers/processes'

const ROUNDS = 3
const scale = Number(process.argv[2]) || 1
const describe = ({ rate, p99 }) => `${rate} saves/s, p99 ${p99.toFixed(1)} ms`

/** The machine's speed drifts, so the two take turns and the middle round counts. */
async function againstTheFloor(sessions) {
  const rounds = []
  const connections = sessions.length
  while (rounds.length < ROUNDS)
    rounds.push({ floor: await floorLoad({ connections }), ours: await saveLoad(sessions) })
  const { floor, ours } = rounds.sort(
    (a, b) => a.ours.rate / a.floor.rate - b.ours.rate / b.floor.rate
  )[ROUNDS >> 1]
  const share = ours.rate / floor.rate
  return {
    share,
    ...ours,
    words: `${describe(ours)}: ${Math.round(100 * share)}% of the floor's ${floor.rate}/s`,
  }
}

async function onPostgres() {
  await using site = await siteForLoad({ atScale: true })
  const study = await site.deploy(PLAIN)
  for (const count of [1, 2]) {
    const { words } = await againstTheFloor(await guests(study, site.playUrls.slice(0, count)))
    console.log(`       PostgreSQL, ${count} web: ${words}`)
  }
}

async function embedded() {
  await using site = await siteForLoad()
  const study = await site.deploy(PLAIN)
  const { share, p99, words } = await againstTheFloor(await guests(study, site.playUrls, scale))
  judge(`Saves: ${words}`, share >= 0.4 && p99 < 50 * scale)

  const frames = Object.fromEntries(
    Array.from({ length: 50 }, (_, index) => [`f${index}`, { kind: 'exp-task-input' }])
  )
  const long = await site.deploy({ 'protocol.json': { frames, sequence: Object.keys(frames) } })
  const { api } = site
  const again = async (work) => {
    for (const end = Date.now() + 8000; Date.now() < end;) await work()
  }
  const BESIDE = {
    'a simulation': async () => {
      await api.must('POST', `studies/${long}/simulation`, { participants: 1000 })
      await setTimeout(10_000)
      await api.post(`studies/${long}/simulation/cancellation`)
    },
    'an export': () =>
      again(() => api.must('GET', `studies/${long}/exports/frames.csv?mode=simulated`)),
    'an endless loop': () =>
      again(() =>
        api.patch(`studies/${long}`, {
          protocol: `function generateProtocol() { for (;;) ${Date.now()} }`,
        })
      ),
  }
  const sessions = await guests(study, site.playUrls, scale)
  const quiet = await saveLoad(sessions)
  for (const [name, work] of Object.entries(BESIDE)) {
    const busy = await saveLoad(sessions, { until: work() })
    judge(
      `Beside ${name}: ${describe(busy)}, ${(busy.p99 / quiet.p99).toFixed(1)} times the quiet ${quiet.p99.toFixed(1)} ms`,
      busy.p99 <= 3 * quiet.p99
    )
  }
  await site.webs[0].stop()
  await judgeStart(site.data)
}

try {
  await (process.argv.includes('postgres') ? onPostgres() : embedded())
} finally {
  await stopServers()
}
