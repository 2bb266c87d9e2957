import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import db from '@adonisjs/lucid/services/db'
import { test } from '@japa/runner'
import { TOTP } from 'otpauth'
import { passwordToken } from '#app/accounts/passwords'
import { settings } from '#start/settings'
import { studyhall } from '#tests/support/cli'
import { ApiClient, WebClient } from '#tests/support/clients'
import { PASSWORD, mailTo, researcher, reviewer, superuser, visitorOf } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { folderWith } from '#tests/support/scratch'
import { studyIn } from '#tests/support/studies'

async function withSecondStep() {
  const person = await researcher()
  const web = await person.web()
  const secret = /class="secret">([A-Z2-7 ]+)</
    .exec((await web.get('/2fa-setup/')).text)[1]
    .replaceAll(' ', '')
  const code = (steps = 0) =>
    new TOTP({ secret }).generate({ timestamp: Date.now() + steps * 30_000 })
  const used = code()
  const { text } = await web.post('/2fa-setup/', { code: used })
  return { person, web, secret, code, used, recovery: text.match(/\b([A-Z\d]{4}-){5}\w{4}\b/g) }
}

async function afterPassword({ email }) {
  const web = new WebClient(portal.url)
  const { location } = await web.post('/login/', { email, password: PASSWORD })
  return Object.assign(web, {
    location,
    isIn: async () => (await web.get('/exp/studies/')).status === 200,
  })
}

test.group('Two-step sign-in', () => {
  test('a password alone opens nothing, and each code works once', async ({ assert }) => {
    const { person, code, used, secret, recovery } = await withSecondStep()
    const web = await afterPassword(person)
    assert.equal(web.location, '/2fa-login/')
    assert.propertyVal(await web.get('/api/v2/users/'), 'status', 401)
    for (const wrong of [used, code(5), '']) await web.post('/2fa-login/', { code: wrong })
    assert.isFalse(await web.isIn())
    await web.post('/2fa-login/', { code: code(1).replace(/.../, '$& ') })
    assert.isTrue(await web.isIn())

    assert.lengthOf(recovery, 10)
    for (const works of [true, false]) {
      const other = await afterPassword(person)
      await other.post('/2fa-login/', { code: recovery[0].toLowerCase() })
      assert.equal(await other.isIn(), works)
    }
    const stored = JSON.stringify([
      await db.from('users'),
      await db.from('recovery_codes'),
      await db.from('browser_sessions'),
    ])
    for (const hidden of [secret, recovery[1], recovery[1].replaceAll('-', '')])
      assert.notInclude(stored, hidden)
  })

  test('a password link does not get round it, and guesses are throttled', async ({ assert }) => {
    const { person, code } = await withSecondStep()
    const web = new WebClient(portal.url)
    assert.propertyVal(
      await web.post(`/password-reset/${passwordToken(person.user)}/`, { password: PASSWORD }),
      'location',
      '/2fa-login/'
    )
    assert.propertyVal(await web.get('/exp/studies/'), 'location', '/login/')
    for (let guess = 0; guess < 10; guess++) await web.post('/2fa-login/', { code: 'wrong' })
    assert.propertyVal(await web.post('/2fa-login/', { code: code(1) }), 'status', 429)
  })

  test('a site admin resets it, and its owner is told', async ({ assert }) => {
    const { person, web } = await withSecondStep()
    assert.propertyVal(
      await reviewer.must('PATCH', `users/${person.email}`, { reset_second_step: true }),
      'second_step',
      false
    )
    assert.propertyVal(await web.get('/exp/studies/'), 'location', '/login/')
    assert.isTrue(await (await afterPassword(person)).isIn())
    assert.include((await mailTo(person.email))[0].subject, 'was reset')
  })

  test('where it is required, a researcher gets nowhere without it', async ({
    assert,
    cleanup,
  }) => {
    const web = await (await researcher()).web()
    settings.requireTotp = true
    cleanup(() => void (settings.requireTotp = false))
    for (const path of ['/exp/studies/', '/account/tokens/'])
      assert.propertyVal(await web.get(path), 'location', '/2fa-setup/')
    assert.propertyVal(await web.get('/api/v1/responses/'), 'status', 403)
    assert.propertyVal(await (await withSecondStep()).web.get('/exp/studies/'), 'status', 200)
  })

  test('it is required in production, unless a setting says otherwise', async ({ assert }) => {
    const call = [
      '--import=@poppinss/ts-exec',
      '-e',
      "import('#start/settings').then(({ settings }) => console.log(settings.requireTotp))",
    ]
    const required = (env) =>
      String(execFileSync(process.execPath, call, { env: { ...process.env, ...env } })).includes(
        'true'
      )
    assert.deepEqual(
      [{}, { NODE_ENV: 'production' }, { NODE_ENV: 'production', REQUIRE_TOTP: 'false' }].map(
        required
      ),
      [false, true, false]
    )
  })
})

test.group('API tokens', () => {
  const tokenOf = async (person, ...scopes) =>
    new ApiClient(
      person.base,
      (await person.must('POST', 'tokens', { name: 'Script', scopes })).token
    )

  test('one is made on the page, is stored hashed, and ends when it is revoked or expires', async ({
    assert,
  }) => {
    const person = await researcher()
    const web = await person.web()
    const make = async () =>
      new ApiClient(
        person.base,
        /sh_[\w.-]+/.exec(
          (await web.post('/account/tokens/', { name: 'R', scopes: 'read_studies', days: 7 })).text
        )[0]
      )
    const [revoked, expired] = [await make(), await make()]
    assert.propertyVal(await revoked.get('me'), 'status', 200)
    const secret = Buffer.from(revoked.token.split('.')[1], 'base64url').toString()
    assert.notMatch(
      JSON.stringify([await db.from('api_tokens'), await db.from('browser_sessions')]),
      new RegExp(`${secret}|${revoked.token}`)
    )
    const ids = (await person.must('GET', 'tokens')).data.map(({ id }) => id).sort((a, b) => a - b)
    assert.propertyVal(await (await researcher()).delete(`tokens/${ids[1]}`), 'status', 404)
    await web.post(`/account/tokens/${ids[1]}/?_method=DELETE`)
    await db
      .from('api_tokens')
      .where('id', ids[2])
      .update({ expires_at: new Date(0) })
    for (const client of [revoked, expired])
      assert.propertyVal(await client.get('me'), 'status', 401)
  })

  test('each scope opens its own routes and no others, even for a superuser', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const { session } = await visitorOf(study)
    const calls = {
      read_data: (api) => api.get(`${study.path}/exports/overview.csv`),
      edit_studies: (api) => api.patch(study.path, { priority: 5 }),
      handle_sessions: (api) => api.put(`sessions/${session.id}/consent`, { ruling: 'accepted' }),
      manage: (api) => api.put(`${study.path}/members/${reviewer.email}`, { role: 'preview' }),
    }
    for (const scope of ['read_studies', ...Object.keys(calls)]) {
      const api = await tokenOf(superuser, scope)
      assert.propertyVal(await api.get(study.path), 'status', 200)
      for (const [needed, call] of Object.entries(calls))
        assert.propertyVal(
          await call(api),
          'status',
          needed === scope ? 200 : 403,
          `${scope} for ${needed}`
        )
      assert.propertyVal(
        await api.get(`${portal.url}/api/v1/responses/${session.id}/`),
        'status',
        scope === 'read_data' ? 200 : 404
      )
      assert.propertyVal(
        await api.post('tokens', { name: 'Wider', scopes: ['read_data'] }),
        'status',
        403
      )
      if (scope.startsWith('read'))
        assert.propertyVal(await api.post('labs', { name: 'Lab' }), 'status', 403)
    }
  })

  test('studyhall export gets the same files as the API, and says what is wrong', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    await (await visitorOf(study)).session.answer('0-a', { word: 'é' })
    const { token } = await tokenOf(study.owner, 'read_data')
    const out = folderWith()
    const run = (more, secret = token) =>
      studyhall(['export', study.id, '--url', portal.url, '--out', out, ...more], {
        STUDYHALL_TOKEN: secret,
      })
    const { code, stdout } = await run([])
    assert.equal(code, 0)
    assert.lengthOf(
      stdout.trim().split('\n'),
      (await study.owner.must('GET', `${study.path}/exports`)).data.length
    )
    assert.equal(
      readFileSync(`${out}/overview-identifiable.csv`, 'utf8'),
      (await study.owner.get(`${study.path}/exports/overview.csv`)).text
    )
    assert.match(
      (await run(['--files', 'overview.csv', '--columns', ''])).stdout,
      /overview\.csv\n$/
    )
    assert.containSubset(await run([], 'sh_wrong'), {
      code: 1,
      stderr: 'Sign in, or send a valid token as "Authorization: Bearer …".\n',
    })
  })
})

test("each view and download of participants' data is logged, for those who manage the team", async ({
  assert,
}) => {
  const study = await studyIn('active')
  const { session, child } = await visitorOf(study)
  await session.record('0-consent', 'clip', true)
  await study.accept(session)
  const reader = await study.member('researcher')
  const web = await reader.web()
  await web.get(study.page)
  await web.get(`/exp/sessions/${session.id}/consent/`)
  await web.get(`${study.page}exports/overview.csv?data_options=child__name`)
  const { recordings } = await reader.must('GET', `sessions/${session.id}`)
  for (const range of ['bytes=0-1', 'bytes=2-']) await reader.get(recordings[0].url, { range })
  await reader.get(`${portal.url}/api/v2/children/${child.uuid}/`)
  assert.propertyVal(await reader.get(`${study.path}/accesses`), 'status', 403)

  const { data } = await study.owner.must('GET', `${study.path}/accesses`)
  assert.deepEqual(data.map(({ what }) => what).reverse(), [
    "A session's consent",
    'The file overview.csv',
    'A session',
    'A video',
    "Lookit's API: children",
  ])
  assert.containSubset(data[1], {
    user: reader.email,
    session: session.id,
    token: 'From the command line',
  })
  assert.include(data[3].address, 'child__name')
})
