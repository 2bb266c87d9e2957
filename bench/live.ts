// One web process on SQLite, with 1,000 connected participants in groups of four.
import '#tests/support/environment'
import { readFileSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { WebSocket } from 'ws'
import { LiveLine } from '#protocol/live/line'
import { packagePath } from '#start/paths'
import { startPlainSite } from '#tests/servers/plain_site'
import { launch } from '#tests/servers/processes'
import { serverWith } from '#tests/support/game'
import { Visitor } from '#tests/support/live'
import { folderWith } from '#tests/support/scratch'

const [PARTICIPANTS, THINK_MS, CONNECTIONS] = [1000, 5000, 50]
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

/** Bare sockets, so that the client takes as little as it can from the floor's share of the machine. */
async function floor() {
  const args = [packagePath('bench/live_floor.ts'), join(folderWith(), 'floor.sqlite3')]
  await using server = await launch(process.execPath, args, /Listening on (\d+)\./)
  const body = JSON.stringify({ contribution: 5 })
  const request = `POST / HTTP/1.1\r\nHost: floor\r\nContent-Length: ${body.length}\r\n\r\n${body}`
  let saves = 0
  const sockets = Array.from({ length: CONNECTIONS }, () => {
    const socket = connect(Number(server.greeting[1]), '127.0.0.1', () => socket.write(request))
    return socket.on('data', (reply) => reply.at(-1) === 0x7d && (saves++, socket.write(request)))
  })
  const rate = await rateOf(() => saves)
  for (const socket of sockets) socket.destroy()
  return rate
}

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

const peakMb = () =>
  /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${site.webs[0].child.pid}/status`, 'utf8'))[1] / 1024
await setTimeout(PACED_MS)
const delays = [...rounds.values()]
  .filter(({ sent, released }) => sent.length === 4 && released.length === 4)
  .map(({ sent, released }) => Math.max(...released) - Math.max(...sent))
  .sort((a, b) => a - b)
const [median, p99] = [0.5, 0.99].map((share) => delays[Math.ceil(share * delays.length) - 1])
const online = (await seats()).filter((seat) => seat.online).length
const pacedMb = peakMb()
console.log(
  `${online} online, ${Math.round((1000 * acknowledged) / PACED_MS)} pages/s, at most ${Math.round(pacedMb)} MB`
)
console.log(
  `${delays.length} releases, from the last answer sent to the last page received: median ${median.toFixed(1)} ms, 99 in 100 within ${p99.toFixed(1)} ms`
)

thinking = false
await setTimeout(1.5 * THINK_MS)
const rate = await rateOf(() => acknowledged)
running = false
await setTimeout(2000)
console.log(
  `With no think time: ${Math.round(rate)} submissions/s, at most ${Math.round(peakMb())} MB`
)
for (const line of lines) line.close()

await site.crash()
const { text } = await site.api.get(`studies/${config}/exports/page_times.csv`)
const stored = text.match(/^"submit"/gm).length
console.log(`After a kill: ${stored} submissions on disk, of ${acknowledged} acknowledged`)

const least = await floor()
console.log(
  `The floor: ${Math.round(least)} saves/s, of which that is ${(rate / least).toFixed(2)}`
)
const met =
  online === PARTICIPANTS &&
  pacedMb < 600 &&
  p99 <= 50 &&
  rate >= least / 10 &&
  stored >= acknowledged
process.exitCode = met ? 0 : 1
