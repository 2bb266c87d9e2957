import { Runner } from '#app/queue/runner'
import { enqueueAll } from '#app/queue/enqueue'
import { existsSync, mkdirSync, symlinkSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { mock } from 'node:test'
import db from '@adonisjs/lucid/services/db'
import { test } from '@japa/runner'
import { CHORES } from '#app/housekeeping/chores'
import { queueDueChores } from '#app/housekeeping/schedule'
import { JOBS } from '#app/jobs/index'
import { playerLock, shelf } from '#app/players/folders'
import { tryLock } from '#app/queue/locks'
import { fromNow } from '#app/site/clock'
import { Outage } from '#app/site/errors'
import Job from '#models/job'
import { studyhall } from '#tests/support/cli'
import { mailTo, newEmail, reviewer, superuser } from '#tests/support/people'
import { eventually, folderWith } from '#tests/support/scratch'
import { hinderBuilds, studyIn } from '#tests/support/studies'

const listed = async (fits) => (await superuser.must('GET', 'jobs')).data.find(fits)

test.group('Jobs', () => {
  test('a build waits out an outage; one that gave up is listed, and can be retried', async ({
    assert,
  }) => {
    const study = await studyIn('approved')
    using outage = hinderBuilds(new Outage('The store is away'))
    const build = await study.owner.must('POST', `${study.path}/builds`, { kind: 'deploy' })
    const { id, next_attempt_at: next } = await eventually(() =>
      listed(({ error }) => error === 'The store is away')
    )
    assert.isString(next)
    assert.propertyVal(await study.read(), 'state', 'deploying')
    assert.propertyVal(await superuser.post(`jobs/${id}/retry`), 'status', 409)

    await Job.query()
      .where({ id })
      .update({ attempts: JOBS.build.attempts - 1, due_at: fromNow(0) })
    assert.containSubset(await study.ended(build), {
      status: 'failed',
      exception: 'The store is away',
    })
    await eventually(() => listed((job) => job.id === id && !job.next_attempt_at))
    outage.release()
    assert.propertyVal(await reviewer.post(`jobs/${id}/retry`), 'status', 403)
    await superuser.must('POST', `jobs/${id}/retry`)
    await eventually(async () => (await study.read()).state === 'active')
    assert.isUndefined(await listed((job) => job.id === id))
  })

  test('a failed mail is shown without its text, and can be retried or discarded', async ({
    assert,
  }) => {
    const to = newEmail()
    const dead = (subject) =>
      Job.create({
        name: 'mail',
        payload: { id: `<${subject}-${to}>`, to, subject, text: 'a secret link' },
        attempts: 15,
        dueAt: null,
        error: '<b>Refused',
      })
    const [retried, discarded] = [await dead('Retried'), await dead('Discarded')]
    const web = await superuser.web()
    const { text } = await web.get('/admin/jobs/')
    assert.include(text, `${to}\n&lt;b&gt;Refused`)
    assert.notInclude(text + (await superuser.get('jobs')).text, 'a secret link')
    await web.post(`/admin/jobs/${retried.id}/retry/`)
    await web.post(`/admin/jobs/${discarded.id}/?_method=DELETE`)
    assert.deepEqual(
      (await mailTo(to)).map(({ subject }) => subject),
      ['Retried']
    )
  })
})

test.group('Housekeeping', () => {
  test("each chore is queued once a day, at its hour on the site's clock", async ({
    assert,
    cleanup,
  }) => {
    const ran = []
    for (const name of Object.keys(CHORES))
      mock.method(CHORES[name], 'run', async () => ran.push(name))
    cleanup(() => (mock.restoreAll(), db.from('schedules').delete()))
    async function at(instant) {
      const workers = await Promise.all([1, 2, 3].map(() => queueDueChores(instant)))
      return workers.flat()
    }
    await at('2100-03-12T20:00Z')
    // Los Angeles is 8 hours behind, until its clocks skip from 2:00 to 3:00 on 14 March 2100.
    assert.deepEqual(await at('2100-03-13T09:59Z'), [])
    assert.deepEqual(await at('2100-03-13T10:00Z'), ['cleanup_builds'])
    assert.deepEqual(await at('2100-03-13T11:00Z'), ['cleanup_docker_images'])
    assert.deepEqual(await at('2100-03-13T12:00Z'), ['cleanup_checkouts'])
    assert.sameMembers(await at('2100-03-13T17:59Z'), [
      'cleanup_archives',
      'cleanup_withdrawn_videos',
      'cleanup_upgrade_copies',
    ])
    assert.deepEqual(await at('2100-03-14T09:59Z'), ['send_announcements'])
    assert.sameMembers(await at('2100-03-14T10:00Z'), ['cleanup_builds', 'cleanup_docker_images'])
    await eventually(async () => !(await Job.findBy({ name: 'chore' })))
    assert.lengthOf(
      ran.filter((name) => name === 'cleanup_builds'),
      3
    )
  })

  for (const [command, name] of [
    ['cleanup_builds', 'deployments'],
    ['cleanup_checkouts', 'checkouts'],
  ]) {
    test(`${command} removes only old folders that a build made and none is using`, async ({
      assert,
    }) => {
      const root = await shelf(name)
      const [old, fresh, busy, linked] = [...'abcd'].map((digit) => digit.repeat(40))
      const ages = { [old]: 25, [`${old}.0123abcd`]: 25, [fresh]: 23, [busy]: 25, notes: 25 }
      for (const [folder, hours] of Object.entries(ages)) {
        const time = new Date(Date.now() - hours * 3_600_000)
        mkdirSync(join(root, folder, 'inner'), { recursive: true })
        utimesSync(join(root, folder), time, time)
      }
      symlinkSync(join(root, 'notes'), join(root, linked))

      await using building = await tryLock(playerLock(busy))
      assert.isNotNull(building)
      const { code, stdout } = await studyhall([command, '--data', process.env.DATA_DIR])
      assert.deepEqual([code, stdout.match(/^Removed/gm).length], [0, 2])
      const left = [...Object.keys(ages), linked].filter((folder) =>
        existsSync(join(root, folder, 'inner'))
      )
      assert.deepEqual(left, [fresh, busy, 'notes', linked])
    })
  }
})

test.group('Settings', () => {
  test('the server refuses one host for portal and studies, and a malformed address', async ({
    assert,
  }) => {
    const refusal = (env) =>
      studyhall(['serve', '--port', '0', '--data', folderWith()], {
        NODE_ENV: 'production',
        ...env,
      })
    const [same, malformed] = await Promise.all([
      refusal({ APP_URL: 'https://localhost', PLAY_URL: 'https://LOCALHOST.:8443' }),
      refusal({ SMTP_URL: 'mail://name:secret@localhost' }),
    ])
    assert.deepEqual([same.code, malformed.code], [1, 1])
    assert.include(same.stderr, 'APP_URL and PLAY_URL need different host names')
    assert.include(malformed.stderr, 'SMTP_URL must be an address such as smtp://')
    assert.notInclude(malformed.stderr, 'secret')
  })

  test('doctor passes a site without services, and finds an engine that is missing', async ({
    assert,
  }) => {
    const { code, stdout } = await studyhall(['doctor', '--data', folderWith()], {
      APP_KEY: 'k'.repeat(32),
    })
    assert.equal(code, 1)
    assert.deepEqual(stdout.match(/^FAULT +\w+/gm), ['FAULT  Docker'])
    assert.match(stdout, /ok +Database[^]*ok +Store[^]*Install Docker Engine/)
  })
})

test('a backlog of patient jobs lets later ones go first, and each kind keeps its order', async ({
  assert,
  cleanup,
}) => {
  const ours = () => db.from('jobs').whereIn('name', ['many', 'urgent'])
  cleanup(async () => void (await ours().delete()))
  await db.transaction(async (trx) => {
    await enqueueAll(trx, 'many', Array(10).fill({}))
    await enqueueAll(trx, 'urgent', [{}, {}])
  })
  const ids = (await ours().orderBy('id')).map(({ id }) => id)
  const turns = await new Runner({ many: { patient: true }, urgent: {} }).due('short', 4, [ids[0]])
  assert.deepEqual(
    turns.map(({ id }) => id),
    [ids[10], ids[11], ids[1], ids[2]]
  )
})
