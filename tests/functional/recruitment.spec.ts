import { test } from '@japa/runner'
import { WebClient } from '#tests/support/clients'
import { family } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually, zipWith } from '#tests/support/scratch'
import { play, studyIn } from '#tests/support/studies'

const exitOf = (session) => session.must('GET', 'context').then(({ exit_url: url }) => url)
const RECRUITED = {
  participant_id_parameter: 'PROLIFIC_PID',
  exit_url: 'https://example.org/done?cc=C0DE&code={survey_code}',
  child_parameter: '',
  response_parameter: '',
}

test.group('Recruitment sites', () => {
  test('entry parameters are stored, and fill an exit address that shows only after the last save', async ({
    assert,
  }) => {
    const study = await studyIn('active', RECRUITED)
    const parameters = { PROLIFIC_PID: 'abc', SURVEY_CODE: '1&admin=1' }
    const session = await study.guest(parameters)
    const leaks = async () =>
      JSON.stringify([
        await exitOf(session),
        (await session.get(`${portal.playUrl}/api/v2/studies/${study.id}/`)).text,
        (await (await family()).get(`${portal.url}/api/v2/studies/${study.id}/`)).text,
      ]).includes('C0DE')
    assert.isFalse(await leaks())
    await session.must('POST', 'events', { events: [{ seq: 2, type: 'complete' }] })
    assert.isFalse(await leaks())
    await session.answer('0-a', {})
    assert.equal(await exitOf(session), 'https://example.org/done?cc=C0DE&code=1%26admin%3D1')
    assert.notInclude(JSON.stringify(await study.responses()), 'abc"')
    assert.containSubset(await study.responses('data_options=response__entry_parameters'), [
      { response: { entry_parameters: parameters } },
    ])
    assert.propertyVal(
      await study.owner.patch(study.path, { exit_url: 'https://{host}/done' }),
      'status',
      422
    )
  })

  test('the same id resumes an unfinished session, and never opens a finished one', async ({
    assert,
  }) => {
    const study = await studyIn('active', { ...RECRUITED, exit_url: '' })
    const first = await study.guest({ PROLIFIC_PID: 'Abc' })
    await first.answer('0-a', { word: 'before' })
    await first.record('0-a', 'earlier clip')
    await study.move('pause')
    const again = await study.guest({ prolific_pid: ' abc ' })
    assert.containSubset(await again.must('GET', ''), {
      acknowledged: 1,
      exp_data: { '0-a': { word: 'before' } },
    })
    assert.equal(again.id, first.id)
    again.seq = 1
    await again.emit({ type: 'complete' })
    // A claim would open the earlier recording.
    assert.notInclude(await exitOf(again), 'claim')
    const refusal = await play.post('sessions', {
      study: study.id,
      parameters: { PROLIFIC_PID: 'abc' },
    })
    assert.deepEqual(
      [refusal.status, refusal.body],
      [409, { errors: [{ message: 'You have already taken part in this study.' }] }]
    )
  })

  test('what the earlier browser still sends is kept, and it reads nothing more', async ({
    assert,
  }) => {
    const study = await studyIn('active', RECRUITED)
    const [first, second] = [
      await study.guest({ PROLIFIC_PID: 'abc' }),
      await study.guest({ PROLIFIC_PID: 'abc' }),
    ]
    await second.answer('0-a', { word: 'second' })
    const late = () =>
      first.post('events', {
        events: [{ seq: 1, type: 'frame', frame: '0-a', data: { word: 'first' } }],
      })
    assert.deepEqual(
      [(await late()).status, (await late()).status, (await first.get('')).status],
      [409, 409, 409]
    )
    assert.containSubset(await study.responses(), [{ exp_data: { '0-a': { word: 'second' } } }])
    assert.lengthOf(
      (await study.owner.get(`${study.path}/exports/events.jsonl`)).text.match(/"first"/g),
      1
    )
    assert.lengthOf((await second.must('GET', 'events')).events, 1)
  })

  test('a placeholder that the site did not fill in names nobody', async ({ assert }) => {
    const study = await studyIn('active', RECRUITED)
    for (const id of ['{{%PROLIFIC_PID%}}', ''])
      assert.notEqual(
        (await study.guest({ PROLIFIC_PID: id })).id,
        (await study.guest({ PROLIFIC_PID: id })).id
      )
  })
})

test.group('External studies', () => {
  test('a visit is recorded and sent on, under the names that the study chose', async ({
    assert,
  }) => {
    const upload = await zipWith({
      'study.json': {
        external_url: 'https://booking.example/slot?lab=1',
        scheduled: true,
        child_parameter: 'a1',
        max_responses: 1,
      },
    })
    const study = await studyIn('active', { upload })
    const later = await studyIn('active', {
      must_have_participated: [study.id],
      owner: study.owner,
    })
    const parent = await family()
    const [child, web] = [await parent.addChild('Test child'), await parent.web()]
    const page = await web.get(`/studies/${study.id}/`)
    assert.include(page.text, 'Book a time')
    assert.include(page.headers.get('content-security-policy'), 'form-action *')
    assert.propertyVal(await play.post('sessions', { study: study.id }), 'status', 409)

    const { location } = await web.post(`/studies/${study.id}/`, { child: child.uuid })
    const [visit] = await study.responses()
    assert.equal(
      location,
      `https://booking.example/slot?lab=1&a1=${visit.child.hashed_id}&response=${visit.response.uuid}`
    )
    assert.notInclude((await web.get(`/studies/${later.id}/`)).text, 'has not taken part')
    await eventually(async () => (await study.read()).state === 'paused')
    assert.include(
      (await (await study.owner.web()).get(`${study.page}review/`)).text,
      'booking.example'
    )
  })

  test('a guest is sent on with their parameters, where guests are admitted', async ({
    assert,
  }) => {
    const visit = async (access) => {
      const study = await studyIn('active', {
        external_url: 'https://survey.example/{{id}}',
        response_parameter: '',
        child_parameter: '',
        access,
      })
      return new WebClient(portal.url).post(`/studies/${study.id}/guest/?id=a/b`)
    }
    assert.propertyVal(await visit('guest'), 'location', 'https://survey.example/a%2Fb')
    assert.propertyVal(await visit('account'), 'status', 403)
  })
})
