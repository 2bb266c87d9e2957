// Pages, starts, saves and announcements on a large site: site.ts [how many times the usual size].
import '#tests/support/environment'
import { setTimeout } from 'node:timers/promises'
import { percentile } from './support/load.js'
import { PLAIN } from './support/site.js'
import { judgeStart } from './support/start.js'
import { judge } from './support/verdict.js'
import { startPlainSite } from '#tests/servers/plain_site'
import { stopServers } from '#tests/servers/processes'
import { serve } from '#tests/support/cli'
import { guestOf } from '#tests/support/sample_site'

process.env.LIMIT_SESSIONS_PER_MINUTE = '1000000'
const scale = Number(process.argv[2] ?? 1)
const { portal } = await import('#tests/support/portal')
const { default: db } = await import('@adonisjs/lucid/services/db')
const { sendAnnouncements } = await import('#app/contact/announcements')
const { JOBS } = await import('#app/jobs/index')
const { growingSite } = await import('#tests/support/large_site')

async function timesOf(count, work) {
  const times = []
  for (let index = 0; index < count; index++) {
    const start = performance.now()
    await work(index)
    times.push(performance.now() - start)
  }
  return times
}
/** The median times of two kinds of work. The machine's speed drifts, so they take turns. */
async function inTurns(count, ...works) {
  const times = works.map(() => [])
  for (let round = 0; round < count; round++)
    for (const [index, work] of works.entries())
      times[index].push(...(await timesOf(1, () => work(round))))
  return times.map((some) => percentile(some, 0.5))
}
const ms = (time) => `${time.toFixed(1)} ms`
/** The targets are for the usual size. A larger site may take as many times longer. */
const within = (time, target) => time <= target * scale

const { study, grow, pages } = await growingSite()

const long = await study.guest()
await timesOf(1000 * scale - 1, (index) => long.answer(`${index}-trial`, { answer: index }))
const fresh = await Promise.all(Array.from({ length: 200 }, () => study.guest()))
// A session's very first save also looks up its token, and would flatter the later ones.
for (const session of fresh) await session.emit({ type: 'conditions', conditions: {} })
const [early, late] = await inTurns(
  fresh.length,
  (index) => fresh[index].answer('0-trial', { answer: index }),
  (index) => long.answer(`${1000 * scale + index}-trial`, { answer: index })
)
judge(
  `Saving frame ${1000 * scale}: ${ms(late)}, ${(late / early).toFixed(2)} times the first`,
  late <= 1.5 * early
)

await db.from('sessions').where('guest', true).delete()
await grow({
  studies: 5000 * scale,
  families: 100_000 * scale,
  sessions: 20_000 * scale,
  ownSessions: 30,
})
// The filling holds up the server's timers, which then close the connections that have been idle.
await setTimeout(1000)
for (const [name, open] of Object.entries(pages)) {
  const times = await timesOf(60, async () => {
    if ((await open()).status !== 200) throw new Error(`${name} did not open`)
  })
  judge(
    `${name}: p95 ${ms(percentile(times.slice(5), 0.95))}`,
    within(percentile(times.slice(5), 0.95), 100)
  )
}

// The mails are counted as they are queued. Sending them is the mail server's time.
delete JOBS.announcement
const [announcing] = await timesOf(1, () => sendAnnouncements())
const [{ total }] = await db.from('announcements').count('* as total')
judge(
  `Announcements to ${total} families: ${(announcing / 1000).toFixed(1)} s`,
  within(announcing, 60_000)
)
await db.from('jobs').delete()

await grow({ studies: 0, families: 1, sessions: 80_000 * scale })
const mostMb = Math.round(process.resourceUsage().maxRSS / 1024)
await portal.close()
await judgeStart(process.env.DATA_DIR)
const [empty, full] = [await startPlainSite(), await serve(process.env.DATA_DIR)]
const onEmpty = await empty.deploy(PLAIN)
const [firstStart, lateStart] = await inTurns(
  500,
  () => guestOf(empty.playUrls[0], onEmpty),
  () => guestOf(full.playUrl, study.id)
)
judge(
  `Starting a session with ${100_000 * scale} stored: ${ms(lateStart)}, ${(lateStart / firstStart).toFixed(2)} times the first`,
  lateStart <= 1.5 * firstStart
)
console.log(`       Most memory: ${mostMb} MB, the filling included`)
await stopServers()
process.exit()
