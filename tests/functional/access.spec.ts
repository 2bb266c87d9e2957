import { randomUUID } from 'node:crypto'
import router from '@adonisjs/core/services/router'
import { test } from '@japa/runner'
import DenyByDefault, { ruleOf } from '#middleware/deny_by_default_middleware'
import { ApiClient, WebClient, getFromHost } from '#tests/support/clients'
import { family, researcher, superuser } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { studyIn } from '#tests/support/studies'

const routes = router.toJSON().root

/** Every guarded route of the portal, aimed at a real study, with the status that `who` gets. */
async function statuses(who, web, wanted) {
  const study = await studyIn('active')
  const [session, build] = [await study.guest(), await study.build('preview')]
  const values = {
    study: study.id,
    lab: study.lab,
    session: session.id,
    build: build.id,
    email: study.owner.email,
    subject: 'study',
    name: 'pause',
    chain: 1,
  }
  const found = []
  for (const route of routes.filter((one) => wanted(ruleOf(one)))) {
    const path = route.pattern.replace(/:(\w+)|\*/g, (_, name) => values[name] ?? randomUUID())
    const [method] = route.methods
    const api = /^(\/admin)?\/api\/|^\/metrics/.test(path)
    const reply = await (api
      ? who.send(method, portal.url + path)
      : method === 'GET'
        ? web.get(path)
        : web.post(`${path}?_method=${method}`))
    found.push({
      line: `${method} ${route.pattern}`,
      api,
      status: reply.status,
      location: reply.location,
    })
  }
  return found
}

test.group('Access rules', () => {
  test('every route declares one', ({ assert }) => {
    assert.isAbove(routes.length, 100)
    assert.deepEqual(
      routes.filter((route) => !ruleOf(route)).map(({ pattern }) => pattern),
      []
    )
  })

  test('a route that declares none is refused', async ({ assert }) => {
    const route = { middleware: { all: () => new Set() } }
    await assert.rejects(
      () => new DenyByDefault().handle({ route }, () => assert.fail('It was let through')),
      /no access rule/
    )
  })

  test('only these routes are open to anyone', ({ assert }) => {
    const open = new Set(
      routes
        .filter((route) => ruleOf(route) === 'anyone')
        .map(({ pattern }) => pattern.split('/:')[0] || '/:language')
    )
    assert.sameMembers(
      [...open],
      [
        ...[
          '/',
          '/health',
          '/health/live',
          '/health/ready',
          '/exp',
          '/login',
          '/logout',
          '/signup',
          '/registration',
          '/password-reset',
          '/studies',
          '/archives',
          '/2fa-login',
          '/account/unsubscribe',
        ],
        ...[
          '/admin/api/v1/openapi.json',
          '/api/v1/video',
          '/api/v2/video',
          '/:language',
          '/play/v1/sessions',
          '/play/v1/assets',
          '/experiments',
          '/preview_experiments',
          '/room',
          '/p',
          '/seat',
          '/side-by-side',
        ],
      ]
    )
  })

  test('a stranger is sent to sign in, or gets 401', async ({ assert }) => {
    const found = await statuses(
      new ApiClient('', 'sh_wrong'),
      new WebClient(portal.url),
      (rule) => !['anyone', 'player', 'saver'].includes(rule)
    )
    assert.isAbove(found.length, 80)
    assert.deepEqual(
      found.filter(({ api, status, location }) => (api ? status !== 401 : location !== '/login/')),
      []
    )
  })

  test("a family gets 403 from every researchers' route", async ({ assert }) => {
    const parent = await family()
    const found = await statuses(
      parent,
      await parent.web(),
      (rule) => !['anyone', 'player', 'saver', 'signed_in', 'lookit_client'].includes(rule)
    )
    assert.deepEqual(
      found.filter(({ status }) => status !== 403),
      []
    )
  })

  test("another lab's researcher cannot tell that a study exists", async ({ assert }) => {
    const outsider = await researcher()
    const found = await statuses(
      outsider,
      await outsider.web(),
      (rule) => rule.study || rule.build || rule.data || rule.session
    )
    assert.isAbove(found.length, 40)
    assert.deepEqual(
      found.filter(({ status }) => status !== 404),
      []
    )
  })

  test('no route fails on an empty request from someone who may use it', async ({ assert }) => {
    const found = await statuses(
      superuser,
      await superuser.web(),
      (rule) => !['anyone', 'player', 'saver'].includes(rule)
    )
    assert.deepEqual(
      found.filter(({ status }) => status >= 500),
      []
    )
  })

  test("the portal does not answer on a study's host, nor the players' API on the portal", async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const origin = portal.url.replace('localhost', `${study.id}.localhost`)
    for (const address of [
      `${origin}/login/`,
      `${portal.playUrl}/login/`,
      `${origin}/admin/api/v1/openapi.json`,
    ]) {
      assert.propertyVal(await getFromHost(address), 'status', 404)
    }
    assert.propertyVal(
      await new ApiClient(portal.url).post('play/v1/sessions', { study: study.id }),
      'status',
      404
    )
  })

  test("a page may load the portal's own scripts, and any other reply nothing", async ({
    assert,
  }) => {
    const policyOf = async (path) =>
      (await fetch(portal.url + path)).headers.get('content-security-policy')
    assert.match(await policyOf('/login/'), /^default-src 'self';/)
    assert.match(await policyOf('/admin/api/v1/openapi.json'), /^default-src 'none';/)
  })

  test('a form needs its CSRF token, and the API takes no cookie', async ({ assert }) => {
    const person = await researcher()
    const web = await person.web()
    assert.propertyVal(
      await web.send('/account/manage/', {
        method: 'POST',
        body: new URLSearchParams({ name: 'x' }),
      }),
      'status',
      403
    )
    assert.propertyVal(await web.get('/admin/api/v1/me'), 'status', 401)
  })

  test('openapi.json lists every route of the API', async ({ assert }) => {
    const { body } = await new ApiClient(portal.url).get('admin/api/v1/openapi.json')
    const described = Object.values(body.paths).flatMap(Object.keys)
    assert.lengthOf(
      described,
      routes.filter(({ pattern }) => pattern.startsWith('/admin/api/v1/')).length - 1
    )
    assert.property(
      body.paths['/studies'].post.requestBody.content['application/json'].schema.properties,
      'min_age_years'
    )
  })
})
