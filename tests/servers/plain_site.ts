import { randomUUID } from 'node:crypto'
import { openAsBlob } from 'node:fs'
import { newDatabase } from '#tests/servers/postgres'
import { freePort } from '#tests/servers/processes'
import { newRedis } from '#tests/servers/redis'
import { approve } from '#tests/support/checks'
import { serve, superuserOf, worker } from '#tests/support/cli'
import { ApiClient } from '#tests/support/clients'
import { eventually, folderWith, zipWith } from '#tests/support/scratch'

/** One process on SQLite or, `atScale`, two web processes and a worker on PostgreSQL and Redis. */
export async function startPlainSite({ atScale = false, settings = {}, data = folderWith() } = {}) {
  const ports = await Promise.all(Array.from({ length: atScale ? 2 : 1 }, freePort))
  const [database, redis] = atScale ? await Promise.all([newDatabase(), newRedis()]) : []
  const env = {
    ...{
      APP_KEY: randomUUID(),
      APP_URL: `http://localhost:${ports[0]}`,
      PLAY_URL: `http://127.0.0.1:${ports[0]}`,
    },
    ...{ LIMIT_SESSIONS_PER_MINUTE: '100000', ...settings },
    ...(atScale && { DATABASE_URL: database, REDIS_URL: redis.url }),
  }
  const startWebs = () => Promise.all(ports.map((port) => serve(data, { port, env })))
  const [first, jobs, token] = await Promise.all([
    startWebs(),
    atScale && worker(data, env),
    superuserOf(data, env),
  ])
  const api = new ApiClient(`${env.APP_URL}/admin/api/v1`, token)
  const lab = await api.must('POST', 'labs', { name: 'Test lab' })
  await api.must('PATCH', `labs/${lab.id}`, { approved: true })
  const killWebs = () => Promise.all(site.webs.map((web) => web.stop('SIGKILL')))

  const site = {
    ...{ api, redis, data, env, webs: first },
    playUrls: ports.map((port) => `http://127.0.0.1:${port}`),

    async deploy(files, details = {}) {
      const form = new FormData()
      for (const [name, value] of Object.entries({
        lab: lab.id,
        name: 'Test study',
        access: 'guest',
        ...details,
      }))
        form.set(name, value)
      form.set('upload', await openAsBlob(await zipWith(files)), 'study.zip')
      const { id } = await api.must('POST', 'studies', form)
      await api.must('POST', `studies/${id}/transitions`, { name: 'submit' })
      await approve(api, id)
      const started = await api.must('POST', `studies/${id}/builds`, { kind: 'deploy' })
      const build = await eventually(async () => {
        const found = await api.must('GET', `builds/${started.id}`)
        return found.finished_at && found
      }, 90)
      if (build.status !== 'succeeded') throw new Error(build.exception)
      return id
    },

    async crash() {
      await killWebs()
      site.webs = await startWebs()
    },

    async [Symbol.asyncDispose]() {
      await Promise.all([killWebs(), jobs && jobs.stop('SIGKILL')])
      await redis?.down()
    },
  }
  return site
}
