import { randomUUID } from 'node:crypto'
import { BASE_IMAGE, dockerEngine } from '#tests/servers/docker'
import { certificate, gitServer } from '#tests/servers/git'
import { newDatabase, query } from '#tests/servers/postgres'
import { freePort } from '#tests/servers/processes'
import { newRedis } from '#tests/servers/redis'
import { registry } from '#tests/servers/registry'
import { newMailServer } from '#tests/servers/smtp'
import { newBucket } from '#tests/servers/stores'
import { approve } from '#tests/support/checks'
import { serve, studyhall, superuserOf, worker } from '#tests/support/cli'
import { ApiClient, getFromHost } from '#tests/support/clients'
import { eventually, folderWith } from '#tests/support/scratch'

const PROTOCOL = {
  frames: { hello: { kind: 'exp-lookit-text', blocks: [{ text: 'Hello' }] } },
  sequence: ['hello'],
}

/** A whole site at scale. Each process has a data folder of its own, as if on its own machine. */
export async function startSite({ webs = 1, workers = 1, env = {} } = {}) {
  const [database, redis, smtp, store, videos, engine, git, packages] = await Promise.all([
    ...[newDatabase(), newRedis(), newMailServer(), newBucket('gs'), newBucket('s3')],
    ...[dockerEngine(), gitServer(), registry()],
  ])
  const ports = await Promise.all(Array.from({ length: webs }, freePort))
  const site = Object.assign(new Site(), {
    redis,
    smtp,
    store,
    videos,
    git,
    ports,
    docker: engine.docker,
  })
  site.env = {
    NODE_ENV: 'production',
    APP_KEY: randomUUID(),
    APP_URL: `http://localhost:${ports[0]}`,
    PLAY_URL: `http://127.0.0.1:${ports[0]}`,
    DATABASE_URL: database,
    REDIS_URL: redis.url,
    SMTP_URL: smtp.url,
    STORE_URL: store.url,
    STORE_VIDEO_URL: videos.url,
    PLAY_GIT_HOSTS: git.host,
    DOCKER_HOST: engine.host,
    DOCKER_BASE_IMAGE: BASE_IMAGE,
    // The tests' registry is on loopback.
    DOCKER_DOWNLOAD_NETWORK: 'host',
    DOCKER_NPM_REGISTRY: packages.url,
    NODE_EXTRA_CA_CERTS: certificate().file,
    GIT_SSL_CAINFO: certificate().file,
    ...env,
  }
  // All at once, so that they also race to migrate.
  const [token, servers] = await Promise.all([
    superuserOf(folderWith(), site.env),
    Promise.all(ports.map((port) => serve(folderWith(), { port, env: site.env }))),
    ...Array.from({ length: workers }, () => site.addWorker()),
  ])
  site.webs = servers
  site.apis = ports.map((port) => new ApiClient(`http://localhost:${port}/admin/api/v1`, token))
  site.api = site.apis[0]
  site.lab = await site.api.must('POST', 'labs', { name: 'Test lab' }).then(({ id }) => id)
  await site.api.must('PATCH', `labs/${site.lab}`, { approved: true })
  return site
}

class Site {
  workers = []

  async addWorker(env = {}) {
    const data = folderWith()
    const started = Object.assign(await worker(data, { ...this.env, ...env }), { data })
    this.workers.push(started)
    return started
  }

  command = (name, env = {}, data = this.workers[0].data) =>
    studyhall([name, '--data', data], { ...this.env, ...env })

  sql = (text, values?) => query(this.env.DATABASE_URL, text, values)
  idle = () => eventually(async () => !(await this.sql('select id from jobs')).length, 90)

  /** An approved study, on the bundled player unless `player` is `{url, commit}`. */
  async study(player?, name = 'Test study') {
    const fields = { lab: this.lab, name, access: 'guest', protocol: PROTOCOL }
    const { id } = await this.api.must('POST', 'studies', fields)
    const study = new SiteStudy(this, id)
    if (player) await study.pin(player)
    await study.approve('transitions')
    return study
  }

  async [Symbol.asyncDispose]() {
    await Promise.all([...this.webs, ...this.workers].map((one) => one.stop('SIGKILL')))
    await Promise.all([this.redis.down(), this.smtp.down()])
  }
}

class SiteStudy {
  constructor(
    public site,
    public id
  ) {}

  call = (method, path, body?) => this.site.api.must(method, `studies/${this.id}${path}`, body)
  read = () => this.call('GET', '')
  pin = (player) => this.call('PUT', '/player', player)
  start = (kind = 'deploy') => this.call('POST', '/builds', { kind })
  build = async (kind?) => this.until(await this.start(kind))

  async approve(route = 'amendment/transitions') {
    await this.call('POST', `/${route}`, { name: 'submit' })
    await approve(this.site.api, this.id, route)
  }

  /** The build once it meets the condition, or has ended. */
  until({ id }, condition = () => false) {
    return eventually(async () => {
      const build = await this.site.api.must('GET', `builds/${id}`)
      return (build.finished_at || condition(build)) && build
    }, 180)
  }

  async deploy() {
    const build = await this.build()
    if (build.status !== 'succeeded')
      throw new Error(JSON.stringify(build, null, 1).replaceAll('\\n', '\n'))
    return build
  }

  async address(web = 0) {
    const { live_revision: revision } = await this.read()
    return `http://${this.id}.localhost:${this.site.ports[web]}/experiments/${this.id}/${revision}/`
  }

  fetch = async (path = '', web = 0) => getFromHost((await this.address(web)) + path)

  /** A guest's session, as one client for each web process. */
  async guest() {
    const bases = this.site.ports.map((port) => `http://127.0.0.1:${port}/play/v1/sessions`)
    const { id, token } = await new ApiClient('').must('POST', bases[0], { study: this.id })
    return bases.map((base) => Object.assign(new ApiClient(`${base}/${id}`, token), { id }))
  }
}
