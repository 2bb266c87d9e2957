import { randomBytes } from 'node:crypto'
import { readdirSync } from 'node:fs'
import { test } from '@japa/runner'
import { BASE_IMAGE } from '#tests/servers/docker'
import { playerFiles } from '#tests/servers/players'
import { freePort } from '#tests/servers/processes'
import { startSite } from '#tests/servers/site'
import { linkIn, unzip } from '#tests/support/archives'
import { ApiClient } from '#tests/support/clients'
import { eventually, folderWith } from '#tests/support/scratch'

const answer = (seq, data = { seq }) => ({
  events: [{ seq, type: 'frame', frame: `f${seq}`, data }],
})
const CLIP = 'recordings/1700000000000_1'

test.group('A site at scale', (group) => {
  let site
  let live
  group.setup(async () => {
    site = await startSite({ webs: 2, workers: 2, env: { LIMIT_SESSIONS_PER_MINUTE: '12' } })
    live = await site.study()
    await live.deploy()
    return () => site[Symbol.asyncDispose]()
  })

  const failing = (name) =>
    eventually(
      async () => (await site.api.must('GET', 'jobs')).data.find((job) => job.name === name),
      60
    )

  async function filmed(study, chunks) {
    const [session] = await study.guest()
    await session.must('PUT', CLIP, { frame: 'trial', consent: false, type: 'video/webm' })
    for (const [number, chunk] of chunks.entries())
      await session.must('PUT', `${CLIP}/chunks/${number}`, chunk)
    await site.api.must('PUT', `sessions/${session.id}/consent`, { ruling: 'accepted' })
    return session
  }

  test('answers that reach two web processes at once are each stored once', async ({ assert }) => {
    const sessions = await Promise.all([live.guest(), live.guest(), live.guest()])
    const numbers = Array.from({ length: 40 }, (_, index) => index + 1)
    const sends = numbers.flatMap((seq) =>
      [0, 1].flatMap((web) =>
        (web ? sessions.toReversed() : sessions).map((clients) =>
          clients[web].must('POST', 'events', answer(seq))
        )
      )
    )
    await Promise.all(sends)
    for (const [session] of sessions) {
      const { acknowledged, sequence } = await session.must('GET', '')
      assert.deepEqual([acknowledged, sequence], [40, numbers.map((seq) => `f${seq}`)])
    }
  })

  test('with Redis down and its data lost, no job, mail or answer is', async ({ assert }) => {
    const study = await site.study(undefined, 'Patient')
    await site.idle()
    await site.redis.down()
    const started = await study.start()
    const [session] = await live.guest()
    assert.deepEqual(await session.must('POST', 'events', answer(1)), { acknowledged: 1 })
    const { code, stdout } = await site.command('doctor')
    assert.equal(code, 1)
    assert.match(stdout, /FAULT +Redis.*\n +Check REDIS_URL/)
    assert.propertyVal(await site.api.must('GET', `builds/${started.id}`), 'status', 'queued')

    await site.redis.up()
    assert.propertyVal(await study.until(started), 'status', 'succeeded')
    await site.idle()
    assert.lengthOf(site.smtp.matching(/Subject: The deploy of "Patient" succeeded/), 1)
  })

  test('with the stores and the mail server down, no job, mail, answer or video is lost', async ({
    assert,
  }) => {
    const study = await site.study(undefined, 'Waiting')
    const chunks = [randomBytes(1000), randomBytes(2 ** 20)]
    const session = await filmed(live, chunks.slice(0, 1))
    await Promise.all([site.store.down(), site.videos.down(), site.smtp.down()])
    let started
    try {
      started = await study.start()
      assert.deepEqual(await session.must('POST', 'events', answer(1)), { acknowledged: 1 })
      // A player keeps a chunk, and sends it again, for as long as it gets a 5xx.
      assert.isAtLeast((await session.put(`${CLIP}/chunks/1`, chunks[1])).status, 500)
      await live.call('POST', '/archives', { kind: 'all' })
      assert.match((await failing('build')).error, /gs:\/\/test cannot be reached/)
      assert.match((await failing('build_zipfile_of_videos')).error, /cannot be reached/)
    } finally {
      await Promise.all([site.store.up(), site.videos.up()])
    }
    await failing('mail').finally(site.smtp.up)

    assert.propertyVal(await study.until(started), 'status', 'succeeded')
    await session.must('PUT', `${CLIP}/chunks/1`, chunks[1])
    await site.idle()
    assert.lengthOf(site.smtp.matching(/Subject: The deploy of "Waiting" succeeded/), 1)
    assert.lengthOf(site.smtp.matching(/Subject: The videos of "Test study" are ready/), 1)
    const { recordings } = await site.api.must('GET', `sessions/${session.id}`)
    assert.isTrue((await site.api.get(recordings[0].url)).bytes.equals(Buffer.concat(chunks)))
  })

  test('an archive goes from S3 to Cloud Storage, and is deleted on withdrawal', async ({
    assert,
  }) => {
    const study = await site.study(undefined, 'Filmed')
    await study.deploy()
    const chunks = [
      randomBytes(3 * 2 ** 20),
      ...Array.from({ length: 20 }, () => randomBytes(5000)),
    ]
    const session = await filmed(study, chunks)
    await session.must('POST', `${CLIP}/finish`, { chunks: chunks.length })
    await study.call('POST', '/archives', { kind: 'all' })
    const link = linkIn((await site.smtp.next(/videos of "Filmed" are ready/)).body)
    const [video] = Object.values(await unzip((await new ApiClient('').get(link)).bytes))
    assert.isTrue(video.equals(Buffer.concat(chunks)))

    const zips = async () =>
      (await site.store.list('archives/')).filter((key) => key.includes(study.id))
    assert.lengthOf(await zips(), 1)
    assert.lengthOf(await site.videos.list(`videos/${session.id}/`), chunks.length)
    assert.deepEqual(await site.store.list('videos/'), [])
    for (const { data } of site.workers) assert.deepEqual(readdirSync(data), [])

    await session.must('POST', 'events', answer(1, { frameType: 'EXIT', withdrawal: true }))
    assert.propertyVal(await new ApiClient('').get(link), 'status', 403)
    await eventually(async () => !(await zips()).length)
  })

  test('doctor passes a sound site, and says what to fix on a broken one', async ({ assert }) => {
    const sound = await site.command('doctor')
    assert.equal(sound.code, 0, sound.stdout)
    assert.match(sound.stdout, /ok +Redis +2 workers/)
    assert.lengthOf(sound.stdout.match(/^ok/gm), 10)

    const closed = `127.0.0.1:${await freePort()}`
    const { code, stdout } = await site.command(
      'doctor',
      {
        APP_KEY: '',
        APP_URL: `http://${closed}`.replace('127.0.0.1', 'localhost'),
        DATABASE_URL: `${site.env.DATABASE_URL}_gone`,
        SMTP_URL: site.env.SMTP_URL.replace('word', 'wrong'),
        STORE_URL: `gs://test?endpoint=http://${closed}`,
        STORE_VIDEO_URL: site.env.STORE_VIDEO_URL.replace('//test', '//gone'),
        DOCKER_BASE_IMAGE: 'absent:1',
      },
      folderWith()
    )
    assert.equal(code, 1)
    for (const fault of [
      /Database .*does not exist\n +Check DATABASE_URL/,
      /Key .*\n +Give every process the same APP_KEY/,
      /Store .*\n +Check STORE_URL/,
      /Video store .*404.*\n +Check STORE_VIDEO_URL/,
      /Mail .*Wrong password\n +Check SMTP_URL/,
      /Docker .*docker pull absent:1/,
      /Addresses .*ECONNREFUSED/,
    ])
      assert.match(stdout, new RegExp(`FAULT +${fault.source}`))
    assert.notInclude(stdout, new URL(site.env.DATABASE_URL).password)
  })

  test("cleanup_docker_images removes the site's old images and leftovers, and nothing else", async ({
    assert,
  }) => {
    const { docker } = site
    const { url, commit } = site.git.repository()
    const { image_log: log } = await (
      await site.study({ url, commit: commit(await playerFiles('tidy')) })
    ).deploy()
    const current = /Successfully tagged (\S+)/.exec(log)[1]
    const [repo, tag] = current.split(':')
    const own = { 'studyhall.site': tag.split('-')[0] }
    const container = (name, labels) =>
      docker.createContainer({ Image: name, Cmd: ['sh'], Labels: labels })
    async function image(name, labels) {
      const source = await container(BASE_IMAGE, labels)
      await source.commit({ repo: name.split(':')[0], tag: name.split(':')[1] })
      await source.remove()
      return name
    }
    const old = await image(`${repo}:old`, own)
    const kept = [
      ...[BASE_IMAGE, current, await image(`${repo}:used`, own), await image('derived:1', own)],
      await image(`${repo}:staging`, { 'studyhall.site': 'another' }),
    ]
    const foreign = await container(`${repo}:used`, {})
    const orphan = await container(current, { ...own, 'studyhall.commit': 'a'.repeat(40) })
    const busy = await container(current, { ...own, 'studyhall.commit': 'b'.repeat(40) })
    await site.sql("insert into locks values ($1, 'a build', '9999')", [`player:${'b'.repeat(40)}`])

    const { stdout, stderr } = await site.command('cleanup_docker_images')
    const containers = (await docker.listContainers({ all: true })).map((one) => one.Id)
    await Promise.allSettled([foreign, busy, orphan].map((one) => one.remove()))
    assert.include(stdout, `Removed ${old}`, stderr)
    assert.sameMembers(containers, [foreign.id, busy.id])
    const tags = (await docker.listImages()).flatMap((one) => one.RepoTags)
    assert.includeMembers(tags, kept)
    assert.notInclude(tags, old)
  })

  test('web processes count a limit together', async ({ assert }) => {
    await site.sql('delete from rate_limits')
    const statuses = []
    for (let number = 0; number < 14; number++) {
      const play = new ApiClient(`http://127.0.0.1:${site.ports[number % 2]}/play/v1`)
      statuses.push((await play.post('sessions', { study: live.id })).status)
    }
    assert.deepEqual(statuses, [...Array(12).fill(201), 429, 429])
  })

  test('a worker ends cleanly when it is told to, also with Redis down', async ({ assert }) => {
    assert.equal(await site.workers[0].stop(), 0)
    await site.redis.down()
    assert.deepEqual(await Promise.all([site.workers[1].stop(), site.webs[1].stop()]), [0, 0])
  })
})
