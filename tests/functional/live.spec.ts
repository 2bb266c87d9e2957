import { createHash } from 'node:crypto'
import { once } from 'node:events'
import db from '@adonisjs/lucid/services/db'
import { test } from '@japa/runner'
import { WebSocket as RawSocket } from 'ws'
import { eraseAccount } from '#app/families/erase'
import { playerUrl } from '#app/site/addresses'
import { unzip } from '#tests/support/archives'
import { ApiClient, getFromHost } from '#tests/support/clients'
import { serverWith } from '#tests/support/game'
import { Visitor, knock, newName, rowsIn } from '#tests/support/live'
import { family, researcher } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually, fileWith, zipWith } from '#tests/support/scratch'
import { SMALL, formWith, startSession, studyIn } from '#tests/support/studies'

const SERVER = serverWith(`export default defineServer({
  settings: { rate: 2 },
  newCohort(cohort) { cohort.starts = (cohort.starts ?? 0) + 1 },
  newSession(me) { me.treatment = 'T' + me.id },
  pages: [
    groupCreatingWait('Pair', { groupSize: 2, creditPerMinute: 1, creditSeconds: 6 }),
    rounds(2, page('Say', { chat: true, fields: { said: field.string({ label: 'Say' }) },
      live: { past: (me) => me.history('said').map(({ data }) => data), spin() { for (;;); } },
      beforeNext(me) { me.cohort.last = me.said; if (me.round === 1) me.first_only = true } }),
      synchronizingWait('Both', { allHere(group) {
        group.all = group.members.map((me) => me.said)
        for (const me of group.members) me.payoff = decimal('0.1').times(me.cohort.settings.rate)
      } })),
  ] })`)

const web = new ApiClient('')

test.group('Rooms', (group) => {
  let study
  group.setup(async () => void (study = await studyIn('active')))
  const roomWith = (more) =>
    study.owner.must('POST', 'rooms', { name: newName(), config: study.id, open: true, ...more })
  const statuses = async (url, labels) => {
    const found = []
    for (const label of labels) found.push((await knock(url, label)).status)
    return found
  }

  test('looking takes no seat, and a crowd gets exactly the capacity', async ({ assert }) => {
    const { name, url } = await roomWith({ capacity: 3 })
    assert.propertyVal(await web.get(url), 'status', 200)
    assert.isNull((await study.owner.must('GET', `rooms/${name}`)).sname)
    const replies = await Promise.all(Array.from({ length: 8 }, () => knock(url)))
    assert.deepEqual(
      replies.map(({ status }) => status).sort(),
      [303, 303, 303, 423, 423, 423, 423, 423]
    )
    const links = new Set(replies.map(({ location }) => location).filter(Boolean))
    assert.equal(links.size, 3)
    for (const link of links) assert.match(link, /\/p\/\w{10}\/\w{20}\/$/)
    assert.property(await Visitor.admit([...links][0]), 'token')
    await study.owner.must('PATCH', `rooms/${name}/capacity`, { capacity: 4 })
    assert.deepEqual(await statuses(url, ['', '']), [303, 423])
  })

  test('labels admit, lead back to their seat in a full room, and are never made to fit', async ({
    assert,
  }) => {
    const { name, url } = await roomWith({ labels: ['A', 'B', 'C'], capacity: 2 })
    const { location } = await knock(url, 'A')
    assert.deepEqual(await statuses(url, ['', 'a', '<b>', 'B', 'C']), [422, 422, 422, 303, 423])
    assert.equal((await knock(`${url}?label=A`)).location, location)
    assert.notInclude((await knock(url, '"><b>')).text, '"><b>')
    await study.owner.must('PATCH', `room/${name}/open/`, { open: false })
    assert.include((await knock(url, 'A')).text, 'Please wait')
    await study.owner.must('PATCH', `rooms/${name}/open`, { open: true })
    assert.equal((await knock(url, 'A')).location, location)

    assert.deepEqual(
      await statuses((await roomWith({ labels: [] })).url, ['', 'a@b', 'any']),
      [422, 422, 303]
    )
    assert.deepEqual(
      await statuses((await roomWith({ labels: ['A'] })).url, ['A', 'A']),
      [303, 303]
    )
  })

  test('ready seats pass the capacity, a kept one waits for its label, and detaching starts afresh', async ({
    assert,
  }) => {
    const { name, url } = await roomWith({ capacity: 1, open: false })
    const { owner } = study
    const { players, sname } = await owner.must('POST', `rooms/${name}/sessions`, {
      n_players: 3,
      assignees: ['kept'],
    })
    const links = [(await knock(url)).location, (await knock(url, 'other')).location]
    assert.deepEqual(await statuses(url, ['']), [423])
    assert.deepEqual(
      [(await knock(url, 'kept')).location, ...links],
      players.map((one) => one.url)
    )

    for (const reply of [
      await owner.patch(`rooms/${name}`, { labels: ['x'] }),
      await owner.delete(`rooms/${name}`),
      await owner.post(`rooms/${name}/close`),
    ])
      assert.equal(reply.status, 409)
    assert.containSubset(await owner.must('DELETE', `rooms/${name}/sessions`), {
      sname: null,
      open: false,
    })
    assert.containSubset(
      await owner.must('POST', `rooms/${name}/sessions`, { n_players: 2, no_grow: true }),
      { n_players: 2 }
    )
    assert.containSubset(await owner.must('GET', `rooms/${name}`), { capacity: 2, open: true })
    assert.notInclude((await knock(url, 'kept')).location, sname)
    assert.property(await Visitor.admit(players[0].url), 'token')
  })

  test("a room's page changes it, starts and detaches a cohort, and deletes it", async ({
    assert,
  }) => {
    const { name } = await roomWith({ capacity: 5, labels: ['A'], open: false })
    const [pages, path] = [await study.owner.web(), `/exp/rooms/${name}/`]
    const read = () => study.owner.must('GET', `rooms/${name}`)
    assert.include((await pages.submit(path, { labels: 'a b', capacity: '' })).text, 'is no label')
    await pages.submit(path, { labels: '', capacity: '' })
    assert.containSubset(await read(), { labels: null, capacity: null })
    await pages.post(`${path}cohort/`, { n_players: 2, no_grow: 'true', settings: '{"a": 1}' })
    const { sname, capacity } = await read()
    assert.deepEqual(
      [capacity, (await study.owner.must('GET', `sessions/${sname}`)).settings],
      [2, { a: 1 }]
    )
    assert.include((await pages.get(`/exp/cohorts/${sname}/`)).text, '2 free')
    assert.lengthOf(rowsIn(await pages.get(`/exp/cohorts/${sname}/links.csv`)), 2)
    for (const rest of ['cohort/', '']) await pages.post(`${path}${rest}?_method=DELETE`)
    assert.propertyVal(await study.owner.get(`rooms/${name}`), 'status', 404)
  })

  test('labels can be uploaded, and a bad one is named with its line', async ({ assert }) => {
    const upload = async (bytes) =>
      study.owner.post(
        'rooms',
        await formWith(
          { name: newName(), config: study.id },
          { labels_file: fileWith(bytes, 'labels.csv') }
        )
      )
    assert.deepEqual(
      (await upload(Buffer.from('\ufeffcode\r\n01\r\n02\r\n', 'utf16le'))).body.labels,
      ['01', '02']
    )
    assert.match((await upload('01\nZoë')).body.errors[0].message, /^Line 2: "Zoë"/)
  })

  test('study.json declares rooms, whose waiting page moves on when the study is active', async ({
    assert,
  }) => {
    const name = newName()
    const upload = await zipWith({
      'protocol.json': SMALL,
      'study.json': { rooms: [{ name, labels: ['sesame'], open: true }] },
    })
    const own = await studyIn('paused', { upload })
    const { url } = await own.owner.must('GET', `rooms/${name}`)
    assert.deepEqual(await statuses(url, ['sesame']), [200])
    assert.propertyVal(
      await getFromHost(`${playerUrl(own.id, 'deploy', (await own.read()).revision)}rooms.json`),
      'status',
      404
    )

    const socket = new WebSocket(`${url.replace('http', 'ws')}socket?label=sesame`)
    const events = []
    socket.onmessage = ({ data }) => events.push(JSON.parse(data).event)
    const online = async () => (await own.owner.must('GET', `rooms/${name}/online`)).data
    await eventually(async () => (await online())[0]?.label === 'sesame')
    assert.notInclude(events, 'RoomStarted')
    await own.build('deploy')
    await eventually(() => events.includes('RoomStarted'))
    socket.close()
    await eventually(async () => !(await online()).length)
  })

  test('only those who run the study have its rooms, and only those who see its data have its links', async ({
    assert,
  }) => {
    const { name } = await roomWith({})
    const { sname } = await study.owner.must('POST', 'sessions', { config: study.id, n_players: 1 })
    const found = async (who) => [
      (await who.get(`rooms/${name}`)).status,
      (await who.post('rooms', { name: newName(), config: study.id })).status,
      (await who.get(`sessions/${sname}`)).status,
      (await who.get(`sessions/${sname}/data/export`)).status,
      (await who.patch(`sessions/${sname}/description`, { description: 'x' })).status,
      (await who.must('GET', 'sessions')).data.some((one) => one.sname === sname),
      (await who.must('GET', 'rooms')).data.length > 0,
    ]
    const manager = await study.member('manager')
    assert.deepEqual(await found(await researcher()), [404, 404, 404, 404, 404, false, false])
    assert.deepEqual(await found(await study.member('analysis')), [
      403,
      403,
      200,
      200,
      403,
      true,
      false,
    ])
    assert.deepEqual(await found(manager), [200, 201, 403, 403, 200, false, true])
    assert.notProperty(
      await manager.must('POST', 'sessions', { config: study.id, n_players: 1 }),
      'players'
    )
  })
})

test.group('Cohorts', (group) => {
  let study
  let upload
  const opened = []
  group.setup(async () => {
    upload = await zipWith({ 'server.ts': SERVER })
    study = await studyIn('active', { upload })
  })
  group.each.teardown(() => opened.splice(0).forEach((one) => one.close()))
  const keep = (visitor) => (opened.push(visitor), visitor)

  async function pairIn(of = study, more = {}) {
    const { sname, players } = await of.owner.must('POST', 'sessions', {
      config: of.id,
      n_players: 2,
      ...more,
    })
    const visitors = []
    for (const { url } of players) visitors.push(await keep(await Visitor.at(url)).enter())
    await Promise.all(visitors.map((one) => one.reach('Say')))
    return { visitors, players, path: `sessions/${sname}`, sname }
  }

  async function say(visitors, ...words) {
    for (const [index, one] of visitors.entries())
      await (await one.reach('Say')).submit({ said: words[index] })
  }

  const filesOf = async (path, of = study) =>
    unzip((await of.owner.get(`${path}/data/export?gvar=round`)).bytes)
  const everything = async (path, of?) => Object.values(await filesOf(path, of)).join()

  test('the export has every layout, page times, payments and checksums', async ({ assert }) => {
    const { visitors, players, path, sname } = await pairIn(study, { settings: { rate: 3 } })
    await say(visitors, '=1+1', 'b')
    await (
      await visitors[0].reach('Say')
    ).line.send({ type: 'chat', step: visitors[0].view.step, text: 'Hi' })
    assert.deepEqual(await visitors[0].call('past'), { value: ['=1+1'] })
    await say(visitors, 'c', 'd')
    const files = await filesOf(path)
    const rows = (name) => rowsIn({ text: String(files[`${name}.csv`]) })
    const storage = `player/${sname}/${players[0].uname}`
    const own = (name) => rows(name).filter((row) => row['!storage'] === storage)

    assert.deepEqual(Object.keys(rows('ultralong/player')[0]), [
      '!context',
      '!data',
      '!field',
      '!seq',
      '!storage',
      '!time',
      '!unavailable',
    ])
    assert.deepEqual(
      own('ultralong/player')
        .filter((row) => row['!field'] === 'said')
        .map((row) => [row['!data'], row['!context']]),
      [
        ["'=1+1", 'server.ts:7'],
        ['c', 'server.ts:7'],
      ]
    )
    assert.deepEqual(
      own('sparse/player')
        .map(({ said }) => said)
        .filter(Boolean),
      ["'=1+1", 'c']
    )
    assert.containSubset(own('latest/player'), [
      {
        said: 'c',
        payoff: '0.3',
        group: `group/${sname}/1`,
        session: `session/${sname}`,
        first_only: 'TRUE',
      },
    ])
    assert.deepEqual(
      own('latest_by_round/player').map((row) => [
        row.round,
        row.first_only,
        row.treatment,
        row.group,
      ]),
      [
        ['1', 'TRUE', 'T1', `group/${sname}/1`],
        ['2', '', 'T1', `group/${sname}/1`],
      ]
    )
    assert.deepEqual(
      rows('latest_by_round/group').map(({ round, all }) => [round, JSON.parse(all).sort()]),
      [
        ['1', ['=1+1', 'b']],
        ['2', ['c', 'd']],
      ]
    )
    assert.include(rows('ultralong/model')[0]['!data'], '"Hi"')
    assert.deepEqual(
      rows('page_times')
        .filter(({ uname }) => uname === players[0].uname)
        .map((row) => row.page_name),
      ['(Initialize)', 'Pair', 'Say', 'Both', 'Say', 'Both', '(End)']
    )
    assert.containSubset(rows('payments')[0], {
      status: 'finished',
      payment: '0.3',
      wait_credit: '0.1',
      total: '0.4',
    })
    const sums = String(files.SHA256SUMS)
      .trim()
      .split('\n')
      .map((line) => line.split('  '))
    assert.lengthOf(sums, Object.keys(files).length - 1)
    for (const [sum, name] of sums)
      assert.equal(createHash('sha256').update(files[name]).digest('hex'), sum)
    assert.includeMembers((await study.owner.must('GET', `${study.path}/exports`)).data, [
      'live.zip',
      'payments.csv',
    ])
    assert.include((await study.owner.get(`${path}/data/jsonl`)).text, '"!data":"=1+1"')
  })

  test("the API's steps reach the participant, and are logged with their author", async ({
    assert,
  }) => {
    const {
      visitors: [a],
      players,
      path,
    } = await pairIn()
    const { owner } = study
    const unames = [players[0].uname]
    await owner.must('POST', `${path}/players/message`, { unames, message: 'Hello' })
    await a.until(({ messages }) => messages?.[0] === 'Hello')
    await owner.must('POST', `${path}/run_new_session`)
    await owner.must('PATCH', `${path}/players/fields`, { unames, fields: { note: 'x' } })
    assert.propertyVal(await owner.post(`${path}/players/revert`, { unames }), 'status', 409)
    assert.propertyVal(
      await owner.post(`${path}/players/advance`, { unames: ['nobody'] }),
      'status',
      422
    )
    await owner.must('POST', `${path}/players/advance`, { unames })
    const read = async (rest) => (await owner.must('GET', `${path}/${rest}`)).data
    assert.containSubset((await read('players?fields=note'))[0], {
      page: 'Both',
      status: 'waiting',
      online: true,
      fields: { note: 'x' },
    })
    assert.deepEqual(
      (await read('data/history?field=starts')).map(({ data }) => data),
      [1, 2]
    )
    assert.deepEqual(
      (await read('log')).filter(({ user }) => user === owner.email).map(({ action }) => action),
      ['advance', 'fields', 'new_cohort', 'message']
    )
  })

  test("a socket needs the session's token and the study's own origin, and a newer one replaces it", async ({
    assert,
  }) => {
    const {
      visitors: [a, b],
      players,
    } = await pairIn()
    const address = `${portal.playUrl.replace('http', 'ws')}/play/v1/sessions/${a.admission.id}/live`
    async function fate(token, origin?) {
      const socket = new RawSocket(address, { origin })
      socket.on('open', () => socket.send(JSON.stringify({ type: 'hello', token, client: 'x' })))
      const closed = once(socket, 'close').then(([code]) => code)
      return Promise.race([
        closed,
        once(socket, 'message').then(() => (socket.close(), 'admitted')),
      ]).catch(({ message }) => message)
    }
    const originOf = (id, kind = 'deploy') => new URL(playerUrl(id, kind)).origin
    const { token } = a.admission
    assert.equal(await fate(b.admission.token), 4403)
    assert.equal(await fate(token, originOf(a.admission.id)), 4403)
    assert.equal(await fate(token, originOf(study.id, 'preview')), 4403)
    assert.match(await fate(token, 'https://example.org'), /403/)
    assert.equal(await fate(token, originOf(study.id)), 'admitted')
    await a.until(() => a.line.refusal?.elsewhere)
    await Visitor.admit(players[0].url)
    assert.equal(await fate(token), 4409)

    for (const request of [{ type: 'submit', step: 'x' }, { type: 'nonsense' }])
      assert.property(await b.line.send(request), 'errors')
    assert.propertyVal(
      await getFromHost(`${playerUrl(study.id, 'deploy', (await study.read()).revision)}server.ts`),
      'status',
      404
    )
  })

  test("a rejected session's answers are in no export, nor its group's or the cohort's copies", async ({
    assert,
  }) => {
    const { visitors, path } = await pairIn()
    await visitors[1].line.send({ type: 'chat', step: visitors[1].view.step, text: 'barred chat' })
    await say(visitors, 'allowed', 'barred')
    assert.include(await everything(path), 'barred')
    await study.owner.must('PUT', `sessions/${visitors[1].admission.id}/consent`, {
      ruling: 'rejected',
    })
    const others = [
      'data',
      'data/jsonl',
      'players?fields=said',
      'data/history',
      'data/history?of=group/1',
      'data/history?of=session/2',
      'log',
    ]
    const shown = [
      await everything(path),
      ...(await Promise.all(
        others.map(async (rest) => (await study.owner.get(`${path}/${rest}`)).text)
      )),
    ].join()
    assert.include(shown, 'allowed')
    assert.notInclude(shown, 'barred')
  })

  test('a family comes by its link through the portal, and its erasure leaves nothing and strands nobody', async ({
    assert,
  }) => {
    const own = await studyIn('active', { upload, access: 'account' })
    const { sname, players } = await own.owner.must('POST', 'sessions', {
      config: own.id,
      n_players: 2,
    })
    const people = []
    async function ticketFor(parent, child, link) {
      const pages = await parent.web()
      await pages.get((await web.get(link)).location)
      return own.ticketFor(parent, child)
    }
    for (const { url } of players) {
      const parent = await family()
      const child = await parent.addChild('Test child')
      const session = await startSession({ ticket: await ticketFor(parent, child, url) })
      people.push({
        parent,
        child,
        visitor: await keep(new Visitor(portal.playUrl, session)).enter(),
      })
    }
    const [stays, goes] = people
    await assert.rejects(
      async () =>
        startSession({ ticket: await ticketFor(stays.parent, stays.child, players[1].url) }),
      /409/
    )
    await say([stays.visitor, goes.visitor], 'stays', 'forgotten')
    await say([stays.visitor], 'again')
    const copy = await unzip((await (await goes.parent.web()).get('/account/data/')).bytes)
    assert.include(
      String(Object.entries(copy).find(([name]) => name.endsWith('live_values.json'))[1]),
      'forgotten'
    )

    await eraseAccount(goes.parent.user)
    await stays.visitor.reach('group_too_small')
    for (const table of ['cohort_values', 'cohort_states', 'cohort_events'])
      assert.notInclude(JSON.stringify(await db.from(table)), 'forgotten')
    assert.include(await everything(`sessions/${sname}`, own), 'again')
  })

  test('a hook that never ends holds up no other study', async ({ assert }) => {
    const other = await studyIn('active', { upload })
    const [
      {
        visitors: [slow],
        path,
      },
      {
        visitors: [quick],
      },
    ] = [await pairIn(), await pairIn(other)]
    const order = []
    void slow.call('spin')
    const spinning = slow.call('spin').then((reply) => (order.push('slow'), reply))
    await quick.submit({ said: 'x' }).then(() => order.push('quick'))
    assert.deepEqual([await spinning, order], [{ fault: {} }, ['quick', 'slow']])
    assert.containSubset((await study.owner.must('GET', `${path}/log`)).data[0], {
      action: 'fault',
      extra: { file: 'server.ts' },
    })
  })

  test("guests who come by the study's own link meet in one cohort", async ({ assert }) => {
    const guests = await Promise.all(
      [1, 2].map(async () => keep(new Visitor(portal.playUrl, await study.guest())).enter())
    )
    for (const guest of guests)
      assert.equal((await guest.reach('Say')).view.fields.said.label, 'Say')
  })
})
