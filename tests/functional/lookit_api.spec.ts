import { createHmac } from 'node:crypto'
import { test } from '@japa/runner'
import { videoStore } from '#app/storage/store'
import { ApiClient, WebClient } from '#tests/support/clients'
import { family, researcher, superuser, visitorOf } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { SMALL, studyIn } from '#tests/support/studies'

const JSON_API = { 'content-type': 'application/vnd.api+json' }

function lookit({ token }, base = portal.url, version = 'v1') {
  const api = new ApiClient(`${base}/api/${version}`)
  const send = (method, path, data?) =>
    api.send(method, path, data && JSON.stringify({ data }), {
      ...JSON_API,
      authorization: `Token ${token}`,
    })
  const save = (id, attributes) =>
    send('PATCH', `responses/${id}/`, { id, type: 'responses', attributes })
  return {
    send,
    save,
    get: (path) => send('GET', path),
    data: (path) => send('GET', path).then(({ body }) => body.data),
  }
}

const related = (links) =>
  Object.fromEntries(
    Object.entries(links).map(([name, [type, id]]) => [name, { data: { type, id } }])
  )
const response = (study, child, attributes = {}) => ({
  type: 'responses',
  attributes,
  relationships: related({ study: ['studies', study], child: ['children', child] }),
})
const row = (index, more = {}) => ({
  trial_index: index,
  trial_type: 'html-button-response',
  ...more,
})

test.group("Lookit's API on the portal", () => {
  test('every resource is there under both versions, and links lead on', async ({ assert }) => {
    const study = await studyIn('active', { name: 'Linked' })
    const parent = await family({ name: 'Nick' })
    await (await parent.web()).post('/account/demographics/', { country: 'NZ' })
    const session = await study.visit(parent, await parent.addChild('Linked child'))
    for (const version of ['v1', 'v2']) {
      const api = lookit(study.owner, portal.url, version)
      const reply = await api.get(`responses/${session.id}/`)
      assert.equal(reply.headers.get('content-type'), 'application/vnd.api+json')
      const follow = (from, name) => api.data(from.relationships[name].links.related)
      const { data } = reply.body
      const user = await follow(data, 'user')
      assert.containSubset(await follow(data, 'study'), {
        type: 'studies',
        attributes: { name: 'Linked', structure: SMALL, use_generator: false },
      })
      assert.containSubset(await follow(data, 'demographic_snapshot'), {
        attributes: { country: 'NZ', child_birthdays: [] },
      })
      assert.containSubset(await follow(user, 'children'), [
        { attributes: { given_name: 'Linked child', language_list: 'en' } },
      ])
      assert.lengthOf(await follow(user, 'demographics'), 1)
      assert.notProperty(user.attributes, 'username')
      assert.containSubset(await api.data(`labs/${study.lab}/`), {
        attributes: { approved_to_test: true },
      })
    }
    assert.containSubset(await lookit(superuser).data(`users/${parent.user.uuid}/`), {
      attributes: { username: parent.email },
    })
  })

  test('paging has ten a page and its meta inside its links, and errors have their shape', async ({
    assert,
  }) => {
    const parent = await family()
    for (let days = 1; days <= 12; days++) await parent.addChild(`Child ${days}`, days)
    const api = lookit(parent)
    const { links, data } = (await api.get('children/?ordering=birthday&page[size]=3')).body
    assert.deepEqual(
      [data.length, data[0].attributes.given_name, links.prev, links.meta],
      [10, 'Child 12', null, { page: 1, pages: 2, count: 12 }]
    )
    assert.lengthOf(await api.data(links.next), 2)
    assert.lengthOf(await api.data('children/?page_size=500'), 12)
    assert.containSubset((await api.get('children/?page=3')).body, {
      errors: [{ status: '404', code: 'not_found', source: { pointer: '/data' } }],
    })
    assert.propertyVal(await lookit({ token: 'wrong' }).get('studies/'), 'status', 401)
  })

  test('a browser signs with its CSRF cookie, and starts sessions only for its own child', async ({
    assert,
  }) => {
    const [study, draft] = [await studyIn('active'), await studyIn('created')]
    const parent = await family()
    const [child, web] = [await parent.addChild('Own'), await parent.web()]
    const post = (data, token = web.cookies.get('csrftoken')) =>
      web.send('/api/v1/responses/', {
        method: 'POST',
        headers: { ...JSON_API, 'x-csrftoken': token },
        body: JSON.stringify({ data }),
      })
    const stranger = await visitorOf(study)
    const statuses = [
      await post(response(study.id, child.uuid), 'planted'),
      await post(response(study.id, stranger.child.uuid)),
      await post(response(draft.id, child.uuid)),
      await post({ ...response(study.id, child.uuid), type: 'children' }),
      await post(response(study.id, child.uuid, { is_preview: true })),
      await post(response(study.id, child.uuid, { sequence: 'first' })),
      await post(response(study.id, child.uuid, { 'exp-data': { '0-a': { camelCase: 1 } } })),
    ].map(({ status }) => status)
    assert.deepEqual(statuses, [403, 403, 404, 409, 404, 400, 201])
    assert.deepEqual(
      (await study.responses()).map(({ exp_data: data }) => data),
      [{}, { '0-a': { camelCase: 1 } }]
    )
    assert.propertyVal(
      await lookit(study.owner).save(stranger.session.id, { completed: true }),
      'status',
      403
    )
  })

  test("past sessions are that child's in that study, even for a parent who is its researcher", async ({
    assert,
  }) => {
    const [study, other] = [await studyIn('active'), await studyIn('active')]
    const [child, sibling] = [await study.owner.addChild('One'), await study.owner.addChild('Two')]
    const session = await study.visit(study.owner, child)
    await study.visit(study.owner, sibling)
    await other.visit(study.owner, child)
    await study.accept((await visitorOf(study)).session)
    for (const path of [
      `past-sessions/${session.id}/`,
      `studies/${study.id}/responses/?child=${child.uuid}`,
    ]) {
      assert.deepEqual(
        (await lookit(study.owner).data(path)).map(({ id }) => id),
        [session.id]
      )
    }
  })

  test('feedback is written by those with the permission, and read by the family', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const { parent, session } = await visitorOf(study)
    const feedback = {
      type: 'feedback',
      attributes: { comment: 'Good' },
      relationships: related({ response: ['responses', session.id] }),
    }
    const refused = [await study.member('analysis'), parent, await researcher()].map((who) =>
      lookit(who).send('POST', 'feedback/', feedback)
    )
    assert.deepEqual(
      (await Promise.all(refused)).map(({ status }) => status),
      [403, 403, 404]
    )
    const { id } = (await lookit(study.owner).send('POST', 'feedback/', feedback)).body.data
    await lookit(study.owner).send('PATCH', `feedback/${id}/`, {
      id,
      type: 'feedback',
      attributes: { comment: 'Better' },
    })
    assert.containSubset(await lookit(parent).data('feedback/'), [
      { id, attributes: { comment: 'Better' } },
    ])
    assert.isEmpty(await lookit(await family()).data('feedback/'))
  })

  test('a signed notice makes a video in the store a recording', async ({ assert }) => {
    const study = await studyIn('active')
    const { session } = await visitorOf(study)
    const name = `consent-videoStream_${study.id}_1-consent_${session.id}_1700000000000_42.webm`
    await videoStore.put(name, 'uploaded clip')
    const attributes = { pipe_name: 'é', full_name: name, is_consent_footage: true }
    const body = JSON.stringify({
      data: {
        type: 'videos',
        attributes,
        relationships: related({
          study: ['studies', study.id],
          response: ['responses', session.id],
        }),
      },
    })
    const notify = (key) =>
      new ApiClient(portal.url).send('POST', 'api/v1/video/', body, {
        'x-aws-lambda-hmac-sig': createHmac('sha256', key)
          .update(JSON.stringify(attributes).replace('é', '\\u00e9'))
          .digest('hex'),
      })
    assert.propertyVal(await notify('wrong'), 'status', 401)
    assert.propertyVal(await notify(process.env.LOOKIT_VIDEO_SECRET), 'status', 201)
    const { recordings } = await study.owner.must('GET', `sessions/${session.id}/consent`)
    assert.propertyVal(await study.owner.get(recordings[0].url), 'text', 'uploaded clip')
    assert.isEmpty(await study.responses())
    assert.isFalse(await videoStore.exists(name))
  })
})

test.group("Lookit's API on the play host", () => {
  test("the frame player's requests reach one session, and its records become events", async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const { parent, child, session: earlier } = await visitorOf(study)
    const [session, stranger] = [await study.visit(parent, child), await visitorOf(study)]
    const api = lookit(session, portal.playUrl)
    assert.containSubset(await api.data(`children/${child.uuid}/`), {
      attributes: { given_name: 'Test child' },
    })
    const made = await api.send(
      'POST',
      'responses/',
      response(study.id, child.uuid, {
        completed: false,
        exp_data: {},
        sequence: [],
        conditions: null,
      })
    )
    assert.containSubset(made, { status: 201, body: { data: { id: session.id } } })
    assert.lengthOf(
      await api.data(`studies/${study.id}/responses/?child=${child.uuid}&page=1&page[size]=10`),
      2
    )

    const first = {
      sequence: ['0-a'],
      exp_data: { '0-a': { word: 'one' } },
      conditions: { '1-b': { conditionNum: 1 } },
      created_on: 'ignored',
    }
    const last = {
      ...first,
      sequence: ['0-a', '1-exit'],
      exp_data: { ...first.exp_data, '1-exit': { frameType: 'EXIT', withdrawal: true } },
      completed: true,
    }
    for (const record of [last, first, last])
      assert.propertyVal(await api.save(session.id, record), 'status', 200)
    assert.containSubset((await study.responses())[1], {
      response: { completed: true, withdrawn: true, sequence: last.sequence },
      exp_data: last.exp_data,
    })
    await session.answer('2-own', {})
    assert.containSubset(await session.must('GET', ''), {
      acknowledged: 1,
      exp_data: { '2-own': {}, ...last.exp_data },
    })

    const outside = [
      `children/${stranger.child.uuid}/`,
      `responses/${stranger.session.id}/`,
      `users/${parent.user.uuid}/`,
      'demographics/',
      `studies/${(await studyIn('active')).id}/`,
    ]
    for (const path of outside) assert.propertyVal(await api.get(path), 'status', 404, path)
    assert.propertyVal(await api.save(earlier.id, last), 'status', 403)
    assert.propertyVal(await lookit(session).get(`responses/${session.id}/`), 'status', 401)
    assert.propertyVal(await lookit(study.owner, portal.playUrl).get('responses/'), 'status', 401)
  })

  test("the jsPsych client's saves go by cookie, and can overlap or come late", async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const web = new WebClient(portal.playUrl)
    const { id } = (
      await web.send('/play/v1/sessions', {
        method: 'POST',
        body: JSON.stringify({ study: study.id, cookies: true }),
      })
    ).body
    const save = (attributes, token = web.cookies.get('csrftoken')) =>
      web.send(`/api/v2/responses/${id}/`, {
        method: 'PATCH',
        headers: { ...JSON_API, 'x-csrftoken': token },
        body: JSON.stringify({ data: { id, type: 'responses', attributes } }),
      })
    assert.propertyVal(await save({ completed: true }, ''), 'status', 403)
    const rows = [0, 1, 2, 3].map((index) => row(index, { rt: index }))
    await Promise.all([4, 1, 3, 2].map((count) => save({ exp_data: rows.slice(0, count) })))
    for (const wrong of [null, {}, rows.slice(0, 1)])
      assert.propertyVal(await save({ exp_data: wrong }), 'status', 400)
    await save({ completed_consent_frame: true, survey_consent: true })
    const edited = rows.with(0, row(0, { rt: 0, upload: 'done' }))
    await save({ exp_data: edited, completed: true })
    const { body } = await save({ exp_data: rows })
    assert.containSubset(body.data.attributes, {
      completed: true,
      completed_consent_frame: true,
      survey_consent: true,
      sequence: rows.map((_, index) => `${index}-html-button-response`),
    })
    assert.deepEqual((await study.responses())[0].exp_data, edited)
  })
})
