// Pages, starts, saves and announcements on a large site: site.ts [how many times the usual size].
import '#tests/support/environment'
import { percentile } from './support/load.js'
import { judge } from './support/verdict.js'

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
const middle = async (count, work) => percentile(await timesOf(count, work), 0.5)
const ms = (time) => `${time.toFixed(1)} ms`
/** The targets are for the usual size. A larger site may take as many times longer. */
const within = (time, target) => time <= target * scale

const { study, grow, pages } = await growingSite()
await timesOf(500, () => study.guest())
const firstStart = await middle(300, () => study.guest())

const session = await study.guest()
const save = (index) => session.answer(`${index}-trial`, { answer: index })
const warm = await study.guest()
await timesOf(2000, () => warm.answer('warm', {}))
const saves = await timesOf(1000 * scale, save)
const [early, late] = [saves.slice(0, 100), saves.slice(-100)].map((some) => percentile(some, 0.5))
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
delete JOBS.mail
const [announcing] = await timesOf(1, () => sendAnnouncements())
const [{ total }] = await db.from('announcements').count('* as total')
judge(
  `Announcements to ${total} families: ${(announcing / 1000).toFixed(1)} s`,
  within(announcing, 60_000)
)
await db.from('jobs').delete()

await grow({ studies: 0, families: 1, sessions: 80_000 * scale })
await timesOf(200, () => study.guest())
const lateStart = await middle(300, () => study.guest())
judge(
  `Starting a session with ${100_000 * scale} stored: ${ms(lateStart)}, ${(lateStart / firstStart).toFixed(2)} times the first`,
  lateStart <= 1.5 * firstStart
)
console.log(
  `       Most memory: ${Math.round(process.resourceUsage().maxRSS / 1024)} MB, the filling included`
)
await portal.close()
process.exit()
