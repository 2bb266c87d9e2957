// One web process on SQLite, with 1,000 connected participants in groups of four.
import '#tests/support/environment'
import { setTimeout } from 'node:timers/promises'
import { WebSocket } from 'ws'
import { LiveLine } from '#protocol/live/line'
import { startPlainSite } from '#tests/servers/plain_site'
import { serverWith } from '#tests/support/game'
import { Visitor } from '#tests/support/live'
import { percentile } from './support/load.js'
import { megabytesOf } from './support/memory.js'
import { floorLoad } from './support/site.js'
import { judge } from './support/verdict.js'

const [PARTICIPANTS, THINK_MS] = [1000, 5000]
const [PACED_MS, WARM_UP_MS, LOAD_MS] = [60_000, 3000, 10_000]

const SERVER = serverWith(`export default defineServer({ pages: [
  groupCreatingWait('Groups', { groupSize: 4 }),
  rounds(10000,
    page('Contribute', {
      template: (me) => markup\`<h2>Round \${me.round}</h2>\`,
      fields: { contribution: field.integer({ label: 'Your contribution', min: 0, max: 10 }) },
    }),
    synchronizingWait('Everyone', { allHere(group) {
      const { members } = group
      const share = (group.total = sum(members.map((me) => me.contribution))).times('0.4')
      for (const me of members) me.payoff = share.plus(10 - me.contribution)
    } }),
    page('Results', { template: (me) => markup\`<p>You get \${me.payoff} points.</p>\` }),
  ),
] })`)

async function rateOf(count) {
  await setTimeout(WARM_UP_MS)
  const [before, start] = [count(), performance.now()]
  await setTimeout(LOAD_MS)
  return (1000 * (count() - before)) / (performance.now() - start)
}

await using site = await startPlainSite()
const config = await site.deploy({ 'server.ts': SERVER })
const { sname, players } = await site.api.must('POST', 'sessions', {
  config,
  n_players: PARTICIPANTS,
})

let thinking = true
let running = true
let acknowledged = 0
/** By group and round: when each member sent their answer, and when each got the results. */
const rounds = new Map()
const lines = []
const ready = Promise.withResolvers()

for (const [index, { url }] of players.entries()) {
  const { id, token } = await Visitor.admit(url)
  const address = `${site.playUrls[0].replace('http', 'ws')}/play/v1/sessions/${id}/live`
  const line = new LiveLine(() => new WebSocket(address), token)
  let [step, round, due] = [-1, 0, 0]
  const note = (what) => {
    const key = `${players[index].group}/${round}`
    if (!rounds.has(key)) rounds.set(key, { sent: [], released: [] })
    rounds.get(key)[what].push(performance.now())
  }
  line.listen(async (message) => {
    const view = message?.view
    if (view?.kind !== 'page' || view.step === step) return
    step = view.step
    if (view.name === 'Contribute') round++
    else if (thinking) note('released')
    // Each keeps to a timetable of its own, so that waiting for the others does not lighten the load.
    due = due ? due + THINK_MS : (await ready.promise) + THINK_MS * Math.random()
    if (thinking) await setTimeout(Math.max(due - performance.now(), 0))
    if (!running) return
    if (thinking && view.name === 'Contribute') note('sent')
    const reply = await line.send({ type: 'submit', step, values: { contribution: index % 11 } })
    if (Object.keys(reply).length)
      throw new Error(`A page was answered with ${JSON.stringify(reply)}`)
    acknowledged++
  })
  await line.send({ type: 'enter', part: 'main' })
  lines.push(line)
}
const seats = async () => (await site.api.must('GET', `sessions/${sname}/players`)).data
for (const [index, { group }] of (await seats()).entries()) players[index].group = group
ready.resolve(performance.now())

const peakMb = () => megabytesOf(site.webs[0], 'VmHWM')
await setTimeout(PACED_MS)
const delays = [...rounds.values()]
  .filter(({ sent, released }) => sent.length === 4 && released.length === 4)
  .map(({ sent, released }) => Math.max(...released) - Math.max(...sent))
const [median, p99] = [0.5, 0.99].map((share) => percentile(delays, share))
const online = (await seats()).filter((seat) => seat.online).length
judge(
  `${online} online, ${Math.round((1000 * acknowledged) / PACED_MS)} pages/s, at most ${peakMb()} MB`,
  online === PARTICIPANTS && peakMb() < 600
)
judge(
  `${delays.length} releases, from the last answer sent to the last page received: median ${median.toFixed(1)} ms, 99 in 100 within ${p99.toFixed(1)} ms`,
  p99 <= 50
)

thinking = false
await setTimeout(1.5 * THINK_MS)
const rate = await rateOf(() => acknowledged)
running = false
await setTimeout(2000)
const mostMb = peakMb()
for (const line of lines) line.close()

await site.crash()
const { text } = await site.api.get(`studies/${config}/exports/page_times.csv`)
const stored = text.match(/^"submit"/gm).length
judge(
  `After a kill: ${stored} submissions on disk, of ${acknowledged} acknowledged`,
  stored >= acknowledged
)

const floor = await floorLoad({ warmUpMs: WARM_UP_MS, ms: LOAD_MS })
judge(
  `With no think time: ${Math.round(rate)} submissions/s, ${(rate / floor.rate).toFixed(2)} of the floor's ${floor.rate}/s, at most ${mostMb} MB`,
  rate >= floor.rate / 10
)
