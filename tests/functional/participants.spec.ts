import { test } from '@japa/runner'
import Ticket from '#models/ticket'
import { WebClient } from '#tests/support/clients'
import { family, researcher } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { play, studyIn } from '#tests/support/studies'

const stranger = new WebClient(portal.url)

test.group('Finding a study', () => {
  test('only active, public studies are listed, as they were approved', async ({ assert }) => {
    const listed = await studyIn('active', { name: 'Zebra listed', public: true })
    const unlisted = await studyIn('active', { name: 'Zebra unlisted' })
    const draft = await studyIn('approved', { name: 'Zebra draft', public: true })
    await studyIn('paused', { name: 'Zebra paused', public: true })
    await listed.edit({ name: 'Zebra amended' })

    const { text } = await stranger.get('/studies/?q=zebra')
    assert.deepEqual(text.match(/Zebra \w+/g), ['Zebra listed'])
    assert.propertyVal(await stranger.get(`/studies/${unlisted.id}/`), 'status', 200)
    assert.propertyVal(await stranger.get(`/studies/${draft.id}/`), 'status', 404)
  })

  test('a child outside the age range is warned, and can still take part', async ({ assert }) => {
    const study = await studyIn('active', {
      name: 'Yak',
      public: true,
      min_age_years: 1,
      max_age_years: 2,
    })
    const parent = await family()
    const [baby, fitting, older] = [
      await parent.addChild('Baby', 364),
      await parent.addChild('Fitting', 730),
      await parent.addChild('Older', 731),
    ]
    const web = await parent.web()
    const { text } = await web.get(`/studies/${study.id}/`)
    assert.sameMembers(text.match(/\w+ is \w+ than/g), [
      'Baby is younger than',
      'Older is older than',
    ])
    for (const child of [baby, fitting, older]) {
      const list = await web.get(`/studies/?q=yak&child=${child.uuid}`)
      assert.equal(list.text.includes(study.id), child === fitting)
    }
    await study.visit(parent, older)
    assert.containSubset(await study.responses(), [
      { response: { eligibility: ['Ineligible_TooOld'] } },
    ])
  })
})

test.group('Starting a session', () => {
  test('guests are admitted only where the deployed revision says so', async ({ assert }) => {
    const study = await studyIn('active', { access: 'account' })
    await study.edit({ access: 'guest' })
    assert.propertyVal(await play.post('sessions', { study: study.id }), 'status', 403)
    assert.propertyVal(await play.post('sessions', { study: crypto.randomUUID() }), 'status', 404)
    assert.propertyVal(await play.post('sessions', {}), 'status', 422)
  })

  test('a ticket works once, for ten minutes, and not after a pause', async ({ assert }) => {
    const study = await studyIn('active', { access: 'account' })
    const parent = await family()
    const child = await parent.addChild('Kit')
    const redeem = (ticket) => play.post('sessions', { ticket }).then(({ status }) => status)

    const ticket = await study.ticketFor(parent, child)
    assert.sameMembers(await Promise.all([redeem(ticket), redeem(ticket)]), [201, 401])

    const stale = await study.ticketFor(parent, child)
    await Ticket.query().update({ created_at: new Date(Date.now() - 601_000).toISOString() })
    assert.equal(await redeem(stale), 401)

    const late = await study.ticketFor(parent, child)
    await study.move('pause')
    assert.equal(await redeem(late), 409)
    const web = await parent.web()
    assert.propertyVal(await web.get(`/studies/${study.id}/${child.uuid}/`), 'status', 409)
  })

  test("nobody starts a session for another family's child", async ({ assert }) => {
    const study = await studyIn('active')
    const [parent, other] = [await family(), await family()]
    const child = await parent.addChild('Kit')
    const web = await other.web()
    assert.propertyVal(
      await web.post(`/studies/${study.id}/`, { child: child.uuid }),
      'status',
      404
    )
    assert.propertyVal(await web.get(`/studies/${study.id}/${child.uuid}/`), 'status', 404)
  })

  test("a session's history holds that child in that study, even for a parent who is its researcher", async ({
    assert,
  }) => {
    const parent = await researcher()
    const [a, b] = [await studyIn('active', { owner: parent }), await studyIn('active')]
    const [lio, fen] = [await parent.addChild('Lio'), await parent.addChild('Fen')]
    const other = await family()
    const first = await a.visit(parent, lio)
    await a.visit(parent, fen)
    await b.visit(parent, lio)
    await a.accept(await a.visit(other, await other.addChild('Other')))

    const second = await a.visit(parent, lio)
    const { context } = await second.must('GET', 'context')
    assert.deepEqual(
      context.pastSessions.map(({ id }) => id),
      [second.id, first.id]
    )
    assert.equal(context.child.givenName, 'Lio')
  })

  test('the exit address gets the hashed child and the session', async ({ assert }) => {
    const study = await studyIn('active', { exit_url: 'https://example.org/end?lab=1' })
    const session = await study.guest()
    await session.emit({ type: 'complete' })
    const [{ child }] = await study.responses()
    assert.propertyVal(
      await session.must('GET', 'context'),
      'exit_url',
      `https://example.org/end?lab=1&child=${child.hashed_id}&response=${session.id}`
    )
  })
})
