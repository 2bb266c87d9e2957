// Measures each export's first byte, time and memory, for 1,000 and 10,000 sessions of 100 frames: exports.ts [file…].
import '#tests/support/environment'
import { randomUUID } from 'node:crypto'
import { bootApp } from '#start/boot'
import { stopServers } from '#tests/servers/processes'
import { serve } from '#tests/support/cli'
import { watchGrowth } from './support/memory.js'
import { judge } from './support/verdict.js'

const FRAMES = 100
const SIZES = [1000, 10_000]

const app = await bootApp('console')
const db = await app.container.make('lucid.db')
const { createAccount, createApiToken } = await import('#app/accounts/accounts')
const { EXPORTS } = await import('#app/exports/index')
const { createLab } = await import('#app/labs/labs')
const { storeEvents } = await import('#app/sessions/append')
const { createStudy } = await import('#app/studies/save')
const { default: Profile } = await import('#models/profile')
const { default: Session } = await import('#models/session')

// Only for filling the site. The server has a connection of its own.
await db.rawQuery('pragma synchronous = off')
const user = await createAccount({
  email: 'bench@example.org',
  name: 'Bench',
  password: randomUUID(),
  isResearcher: true,
})
const lab = await createLab({ name: 'Bench' }, user)

function eventsOf(number) {
  const timing = (eventType) => ({
    eventType: `exp-lookit-images-audio:${eventType}`,
    timestamp: new Date().toISOString(),
  })
  const frames = Array.from({ length: FRAMES }, (_, frame) => ({
    ...{ type: 'frame', frame: `${frame}-trial`, next: frame + 1 },
    data: {
      selectedImage: `picture-${(number + frame) % 7}`,
      frameDuration: 2.5,
      frameType: 'DEFAULT',
      eventTimings: ['displayImage', 'nextFrame'].map(timing),
    },
  }))
  return [
    { type: 'conditions', conditions: { '1-order': { conditionNum: number % 4 } } },
    ...frames,
    { type: 'complete' },
  ]
    .map((event, index) => ({ seq: index + 1, ...event }))
    .map((event) => ({ event, body: JSON.stringify(event) }))
}

async function studyWith(sessions) {
  const study = await createStudy({ fields: { lab: lab.uuid } }, user)
  for (let number = 0; number < sessions; number++) {
    await db.transaction(async (client) => {
      const child = {
        userId: user.id,
        givenName: 'Child',
        birthday: '2022-01-01',
        gender: 'f',
        languages: ['en'],
        conditions: [],
        additionalInformation: '',
        deleted: false,
      }
      const profile = await Profile.create(child, { client })
      const fields = {
        ...{
          studyId: study.id,
          revisionId: study.revisionId,
          userId: user.id,
          profileId: profile.id,
          mode: 'live',
          ruling: 'accepted',
        },
        ...{
          seed: 1,
          tokenHash: '',
          eligibility: ['Eligible'],
          acknowledged: 0,
          exitSeq: 0,
          consented: true,
          completed: false,
          hasVideo: true,
          withdrawn: false,
        },
      }
      await storeEvents(client, (await Session.create(fields, { client })).id, eventsOf(number))
    })
  }
  return study
}

const studies = []
for (const size of SIZES) studies.push(await studyWith(size))
const headers = { authorization: `Bearer ${await createApiToken(user)}` }
await app.terminate()

/** Each download gets a fresh server, so that none profits from memory that another has claimed. */
async function measure(study, name) {
  const server = await serve(process.env.DATA_DIR)
  await (
    await fetch(`${server.url}/admin/api/v1/studies/${study.uuid}/sessions`, { headers })
  ).text()
  const [growth, start] = [watchGrowth(server), performance.now()]
  let [first, bytes, slowest] = [0, 0, 0]
  const probe = setInterval(async () => {
    const asked = performance.now()
    await fetch(`${server.url}/health`).then(
      (reply) => reply.text(),
      () => {}
    )
    slowest = Math.max(slowest, performance.now() - asked)
  }, 50)
  for await (const chunk of (
    await fetch(`${server.url}/admin/api/v1/studies/${study.uuid}/exports/${name}`, { headers })
  ).body) {
    first ||= performance.now() - start
    bytes += chunk.length
  }
  clearInterval(probe)
  const seconds = (performance.now() - start) / 1000
  const figures = { slowest, first, seconds, sent: bytes / 2 ** 20, extra: growth() }
  await server.stop()
  return figures
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : EXPORTS.keys()) {
  const few = await measure(studies[0], name)
  const { first, seconds, sent, extra, slowest } = await measure(studies[1], name)
  judge(
    `${name}, ${sent.toFixed()} MB: first byte ${first.toFixed()} ms, ${seconds.toFixed(1)} s (a tenth: ${few.seconds.toFixed(1)} s), ` +
      `${extra} MB more (a tenth: ${few.extra} MB), slowest other reply ${slowest.toFixed()} ms`,
    first <= 1000 && extra <= 150 && seconds <= 15 * few.seconds
  )
}
await stopServers()
