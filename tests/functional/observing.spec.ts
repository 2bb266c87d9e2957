import db from '@adonisjs/lucid/services/db'
import { test } from '@japa/runner'
import { startPlainSite } from '#tests/servers/plain_site'
import { ApiClient, WebClient } from '#tests/support/clients'
import { PASSWORD, family, researcher, superuser } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { guestOf } from '#tests/support/sample_site'
import { eventually } from '#tests/support/scratch'
import { SMALL, studyIn } from '#tests/support/studies'

test('metrics count requests by route, for an admin alone', async ({ assert }) => {
  const session = await (await studyIn('active')).guest()
  await session.answer('a', 1)
  const statuses = [new ApiClient(''), await researcher()].map(
    async (who) => (await who.get(`${portal.url}/metrics`)).status
  )
  assert.deepEqual(await Promise.all(statuses), [401, 403])
  const { text } = await superuser.get(`${portal.url}/metrics`)
  assert.match(
    text,
    /^studyhall_request_seconds_count{method="POST",route="\/play\/v1\/sessions\/:session\/events",status="200"} [1-9]/m
  )
  assert.match(
    text,
    /^studyhall_events_total [1-9][^]*^studyhall_jobs{state="due"} \d[^]*^nodejs_eventloop_lag/m
  )
  assert.notInclude(text, session.id)
})

test('the fullest log is JSON, tells of sign-ins and refusals, and holds no secret, address or answer', async ({
  assert,
}) => {
  await using site = await startPlainSite({ settings: { LOG_LEVEL: 'debug' } })
  const guest = await guestOf(site.playUrls[0], await site.deploy({ 'protocol.json': SMALL }))
  await guest.must('POST', 'events?PROLIFIC_PID=someone', {
    events: [{ seq: 1, type: 'frame', frame: 'a', data: 'an answer' }],
  })
  const web = new WebClient(site.env.APP_URL)
  const account = { name: 'A name', email: 'private@example.org', password: PASSWORD }
  await web.post('/signup/', account)
  await web.get('/admin/')
  await new WebClient(site.env.APP_URL).post('/login/', { ...account, password: 'a wrong guess' })

  const log = () => site.webs[0].output
  await eventually(() => log().includes('"route":"/login","status":422'))
  const lines = log()
    .trim()
    .split('\n')
    .filter((line) => !line.startsWith('Studyhall is running'))
    .map((line) => JSON.parse(line))
  assert.containSubset(lines, [
    { msg: 'signed in', account: 2 },
    { status: 403, account: 2 },
    { msg: 'wrong password', account: 2 },
  ])
  for (const hidden of [
    ...Object.values(account),
    'a wrong guess',
    'an answer',
    'someone',
    guest.id,
    guest.token,
    site.api.token,
    site.env.APP_KEY,
  ])
    assert.notInclude(log(), hidden)
})

test.group('Sign-ins', () => {
  test('a common password is refused, also with digits after it', async ({ assert }) => {
    for (const password of ['qwertyuiop', 'Password2026!', 'studyhall123', 'aaaaaaaaaaaa']) {
      const { text } = await new WebClient(portal.url).submit('/signup/', {
        name: 'A',
        email: 'common@example.org',
        password,
      })
      assert.include(text, 'too easy to guess', password)
    }
  })

  test('one ends after a week, however busy, and its owner can end the others', async ({
    assert,
  }) => {
    const person = await family()
    const [here, there] = [await person.web(), new WebClient(portal.url)]
    await there.post('/login/', { email: person.email, password: PASSWORD })
    const statuses = () =>
      Promise.all([here, there].map(async (web) => (await web.get('/account/manage/')).status))
    assert.include(
      (await here.get('/account/manage/')).text,
      'Other browsers that are signed in: 1'
    )
    await here.post('/account/sign-ins/', { current_password: 'a wrong guess' })
    assert.deepEqual(await statuses(), [200, 200])
    await here.post('/account/sign-ins/', { current_password: PASSWORD })
    assert.deepEqual(await statuses(), [200, 302])

    const row = () => db.from('browser_sessions').where('user_id', String(person.user.id))
    const { data } = await row().firstOrFail()
    await row().update({
      data: data.replace(/("signed_in_at":)\d+/, `$1${Date.now() - 8 * 86_400_000}`),
    })
    assert.deepEqual(await statuses(), [302, 302])
  })
})
