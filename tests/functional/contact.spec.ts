import db from '@adonisjs/lucid/services/db'
import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { sendAnnouncements } from '#app/contact/announcements'
import { candidateOf, judge } from '#app/eligibility/judge'
import { eligibleProfiles } from '#app/eligibility/query'
import { siteDay } from '#app/site/clock'
import Study from '#models/study'
import { daysBefore } from '#protocol/ages'
import { DEFAULT_DETAILS } from '#protocol/details'
import { WebClient } from '#tests/support/clients'
import { family, mailTo, visitorOf } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { studyIn } from '#tests/support/studies'

const message = {
  purpose: 'study_updates',
  subject: 'News\r\nBcc: someone@example.org',
  body: 'We found something.',
}

test.group('Feedback and messages', () => {
  test('feedback brings the family a notice, and statuses reach the overview', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const { parent, session } = await visitorOf(study)
    const [processor, analyst] = [
      await study.member('submission_processor'),
      await study.member('analysis'),
    ]
    assert.propertyVal(
      await analyst.post(`sessions/${session.id}/feedback`, { comment: 'Hi' }),
      'status',
      403
    )
    await processor.must('POST', `sessions/${session.id}/feedback`, { comment: 'Thank you' })
    assert.include((await mailTo(parent.email))[0].text, '/studies/history/')

    await processor.must('PATCH', `sessions/${session.id}/status`, {
      payment_status: 'to_pay',
      star: true,
    })
    await processor.must('PATCH', `sessions/${session.id}/status`, { session_status: 'follow_up' })
    assert.propertyVal(
      await processor.patch(`sessions/${session.id}/status`, { payment_status: 'soon' }),
      'status',
      422
    )
    assert.containSubset(await study.responses(), [
      {
        response: {
          researcher_payment_status: 'to_pay',
          researcher_session_status: 'follow_up',
          researcher_star: true,
        },
      },
    ])
    const web = await study.owner.web()
    assert.include((await web.get(`${study.page}responses/?status=to_pay`)).text, session.id)
    assert.notInclude((await web.get(`${study.page}responses/?status=paid`)).text, session.id)
  })

  test('each family gets its own mail, by its preferences, and no address is shown', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    await study.owner.must('PATCH', `labs/${study.lab}`, { contact_email: 'lab@example.org' })
    const [keen, quiet] = [
      await visitorOf(study),
      await visitorOf(study, 'Child', { emailStudyUpdates: false }),
    ]
    const send = (more) => study.owner.post(`${study.path}/messages`, { ...message, ...more })
    const ids = (await study.responses()).map(({ participant }) => participant.hashed_id)
    assert.deepEqual((await send({ recipients: ids.join('\r\n') })).body, { sent: 1, declined: 1 })
    assert.deepEqual(
      (await send({ recipients: [quiet.session.id], purpose: 'transactional' })).body,
      { sent: 1, declined: 0 }
    )
    const stranger = await visitorOf(await studyIn('active'))
    assert.propertyVal(await send({ recipients: [stranger.session.id] }), 'status', 422)

    const mails = await mailTo(keen.parent.email)
    assert.containSubset(mails, [
      { subject: 'News Bcc: someone@example.org', headers: { 'Reply-To': 'lab@example.org' } },
    ])
    assert.deepEqual([mails.length, (await mailTo(quiet.parent.email)).length], [1, 1])
    const shown = [
      await study.owner.get(`${study.path}/recipients`),
      await study.owner.get(`${study.path}/messages`),
      await (await study.owner.web()).get(`${study.page}contact/`),
    ]
    for (const { text } of shown) {
      assert.include(text, ids[0])
      assert.notMatch(text, /family-\w+@/)
    }
  })

  test("a mail's link unsubscribes with one post, without signing in, and a mere fetch does not", async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const { parent } = await visitorOf(study)
    await study.owner.must('POST', `${study.path}/messages`, { ...message, everyone: true })
    const [{ headers, text }] = await mailTo(parent.email)
    const link = headers['List-Unsubscribe'].slice(1, -1)
    assert.include(text, link)
    const web = new WebClient(portal.url)
    assert.propertyVal(await web.get(link), 'status', 200)
    assert.isTrue((await parent.user.refresh()).emailNewStudies)
    const body = new FormData()
    body.set('List-Unsubscribe', 'One-Click')
    assert.propertyVal(await web.send(link, { method: 'POST', body }), 'status', 200)
    assert.containSubset(await parent.user.refresh(), {
      emailNewStudies: false,
      emailNextSession: false,
      emailStudyUpdates: false,
      emailResponseQuestions: false,
    })
    await (await parent.web()).post('/account/email/', { email_next_session: 'true' })
    assert.containSubset(await parent.user.refresh(), {
      emailNewStudies: false,
      emailNextSession: true,
    })
  })
})

test.group('Announcements', (group) => {
  // A family hears of one study a day, so other tests' studies must not take that place.
  group.each.setup(async () => void (await Study.query().update({ public: false })))

  const onDay = (number) => sendAnnouncements(daysBefore(siteDay(), -number))
  const studyFor = (code, more = {}) =>
    studyIn('active', { public: true, criteria_expression: `speaks_${code}`, ...more })
  const subjects = async (parent) => (await mailTo(parent.email)).map(({ subject }) => subject)
  async function speakers(code, names, fields = {}) {
    const parent = await family(fields)
    const children = []
    for (const name of names)
      children.push(await parent.addChild(name, 1500, { languages: [code] }))
    return Object.assign(parent, { children })
  }

  test('a child who has consented is not invited, and one who left before consent is, once', async ({
    assert,
  }) => {
    const study = await studyFor('yo', { name: 'Games', protocol: 'initJsPsych().run([])' })
    const [consented, left] = [await speakers('yo', ['First']), await speakers('yo', ['Second'])]
    await (await study.visit(consented, consented.children[0])).emit({ type: 'consent' })
    await (await study.visit(left, left.children[0])).answer('0-video-config-plugin', {})
    await Promise.all([onDay(0), onDay(0)])
    await onDay(1)
    assert.isEmpty(await subjects(consented))
    assert.deepEqual(await subjects(left), ['A new study for Second: Games'])
  })

  test('one study a day, siblings together, and only to those who are eligible and want it', async ({
    assert,
  }) => {
    for (const name of ['A', 'B']) await studyFor('ig', { name })
    await studyFor('ig', { name: 'Unlisted', public: false })
    await studyFor('ig', { name: 'For babies', max_age_years: 1 })
    await (await studyFor('ig', { name: 'Paused' })).move('pause')
    const parent = await speakers('ig', ['One', 'Two', 'Removed'])
    await parent.children[2].merge({ deleted: true }).save()
    const never = [
      await speakers('ig', ['X'], { emailNewStudies: false }),
      await speakers('en', ['X']),
    ]
    await onDay(0)
    await onDay(0)
    assert.lengthOf(await subjects(parent), 1)
    for (const day of [1, 2]) await onDay(day)
    assert.sameMembers(
      await subjects(parent),
      ['A', 'B'].map((name) => `A new study for One and Two: ${name}`)
    )
    for (const other of never) assert.isEmpty(await subjects(other))
  })

  test('a study reaches fifty families a day', async ({ assert }) => {
    const study = await studyFor('ha')
    for (let count = 0; count < 53; count++) await speakers('ha', ['Child'])
    for (let count = 0; count < 20; count++) await speakers('en', ['Not eligible'])
    assert.deepEqual(
      [await onDay(0), await onDay(0), await onDay(1)],
      [[`${study.id} to 50 families`], [], [`${study.id} to 3 families`]]
    )
  })

  test('the query finds exactly the children that the judge does, for any rules', async ({
    assert,
  }) => {
    const parent = await family()
    const traits = fc.record({
      gender: fc.constantFrom('f', 'm', 'na'),
      gestationalWeeks: fc.constantFrom(null, 23, 36, 37, 40),
      languages: fc.subarray(['en', 'gan', 'hne', 'he']),
      conditions: fc.subarray(['deaf', 'dyslexia']),
    })
    const children = []
    for (const [days, more] of await fc.sample(
      fc.tuple(fc.integer({ min: 363, max: 367 }), traits),
      { numRuns: 25 }
    ))
      children.push(await parent.addChild('Child', days, more))
    const earlier = await studyIn('active')
    for (const child of children.slice(0, 6))
      await (
        await earlier.visit(parent, child)
      ).emit(...(child.id % 2 ? [{ type: 'frame', frame: 'a' }] : []))
    const candidates = await Promise.all(children.map((child) => candidateOf(child)))

    const compared = fc
      .tuple(
        fc.constantFrom('age_in_days # 365', 'num_languages # 2', 'gestational_age_in_weeks # 37'),
        fc.constantFrom('=', '!=', '<', '<=', '>', '>=')
      )
      .map(([text, sign]) => text.replace('#', sign))
    const atom = fc.oneof(
      compared,
      fc.constantFrom(
        'deaf',
        'speaks_he',
        'speaks_en',
        'gender != f',
        'gender = n/a',
        'gestational_age_in_weeks = na'
      )
    )
    const { expression } = fc.letrec((tie) => ({
      expression: fc.oneof(
        { maxDepth: 3 },
        atom,
        tie('expression').map((inner) => `NOT ${inner}`),
        fc
          .tuple(tie('expression'), fc.constantFrom('AND', 'OR'), tie('expression'))
          .map((parts) => `(${parts.join(' ')})`)
      ),
    }))
    const list = fc.subarray([earlier.id])
    const rules = fc.record(
      {
        criteria_expression: expression,
        min_age_years: fc.nat(1),
        max_age_years: fc.nat(1),
        must_have_participated: list,
        must_not_have_participated: list,
      },
      { requiredKeys: ['criteria_expression'] }
    )
    await fc.assert(
      fc.asyncProperty(rules, async (given) => {
        const details = { ...DEFAULT_DETAILS, ...given }
        const found = await eligibleProfiles(db, details, siteDay()).where(
          'user_id',
          parent.user.id
        )
        const judged = children.filter(
          (_, index) => !judge(details, candidates[index], siteDay()).reasons.length
        )
        assert.sameMembers(
          found.map(({ id }) => id),
          judged.map(({ id }) => id)
        )
      })
    )
  })
})
