import { test } from '@japa/runner'
import { parse } from 'csv-parse/sync'
import Session from '#models/session'
import { family } from '#tests/support/people'
import { studyIn } from '#tests/support/studies'

const download = (study, name) => study.owner.get(`${study.path}/exports/${name}`)
const rowsOf = (study, name) =>
  download(study, name).then(({ text }) => parse(text, { columns: true }))

async function withChild(more = {}) {
  const study = await studyIn('active', { name: 'Süß "study"\r\n1', max_age_years: 1 })
  const parent = await family({ name: 'Marnix' })
  const child = await parent.addChild('Zuleika', 0, {
    birthday: '2021-07-19',
    conditions: ['dyslexia'],
    additionalInformation: 'Attends Larkfield nursery',
    ...more,
  })
  const session = await study.visit(parent, child)
  await session.answer('0-exit', {
    frameType: 'EXIT',
    birthDate: '2021-07-21T00:00:00.000Z',
    useOfMedia: 'public',
    feedback: '=cmd()',
    withdrawal: false,
  })
  return { study, session }
}

test.group('Exports', () => {
  test("the overview has Lookit's columns, with eligibility filled in", async ({ assert }) => {
    const { study } = await withChild()
    const [row] = await rowsOf(study, 'overview.csv')
    assert.deepEqual(
      Object.keys(row).slice(0, 6),
      ['id', 'uuid', 'date_created', 'completed', 'withdrawn', 'eligibility'].map(
        (name) => `response__${name}`
      )
    )
    assert.containSubset(row, {
      'response__eligibility': 'Ineligible_TooOld',
      'response__birthdate_difference': '2',
      'response__video_privacy': 'public',
      'response__parent_feedback': "'=cmd()",
      'response__sequence.0': '0-exit',
      'child__age_at_birth': '38 weeks',
    })
    assert.containSubset(await study.responses(), [{ response: { parent_feedback: '=cmd()' } }])
  })

  test('what is not ticked is in no file', async ({ assert }) => {
    const { study } = await withChild()
    const [{ child }] = await study.responses()
    for (const name of ['overview.csv', 'frames.csv', 'responses.json', 'events.jsonl']) {
      const { text } = await download(study, `${name}?data_options=child__gender`)
      assert.notMatch(text, /Zuleika|2021-07|dyslexia|Marnix|Larkfield/, name)
      if (name !== 'events.jsonl') assert.include(text, child.hashed_id)
    }
    const { text } = await download(
      study,
      'responses.json?data_options=child__name&data_options=child__birthday'
    )
    assert.match(text, /Zuleika.*2021-07-19.*2021-07-21/)
    assert.propertyVal(
      await download(study, 'overview.csv?data_options=child__nmae'),
      'status',
      422
    )
  })

  test('a file is named identifiable exactly when it is, for all sessions and for one', async ({
    assert,
  }) => {
    const { study, session } = await withChild()
    for (const which of ['', `&session=${session.id}`]) {
      for (const options of ['child__additional_information', '']) {
        const { headers, text } = await download(
          study,
          `responses.json?data_options=${options}${which}`
        )
        assert.equal(
          headers.get('content-disposition').includes('-identifiable.json'),
          Boolean(options)
        )
        assert.equal(text.includes('Larkfield'), Boolean(options))
      }
    }
  })

  test('frame data has dotted keys and numbered events, global ones first', async ({ assert }) => {
    const study = await studyIn('active')
    const session = await study.guest()
    await session.answer('0-a', {
      formData: { pets: ['cat', 'dog'] },
      frameType: 'DEFAULT',
      generatedProperties: null,
      eventTimings: [{ eventType: 'x' }, { eventType: 'y' }],
    })
    await session.emit(
      { type: 'global', event: { eventType: 'exitEarly' } },
      { type: 'frame', frame: '1-b', data: -3 }
    )
    const rows = await rowsOf(study, 'frames.csv')
    assert.deepEqual(
      rows.map((row) => Object.values(row).slice(2).join('|')),
      [
        'global|0|eventType|exitEarly',
        '0-a||formData.pets.0|cat',
        '0-a||formData.pets.1|dog',
        '0-a|0|eventType|x',
        '0-a|1|eventType|y',
        '1-b||value|-3',
      ]
    )
  })

  test('a condition that is a plain value is kept', async ({ assert }) => {
    const study = await studyIn('active')
    for (const conditions of [{ '2-trials': { conditionNum: 1 } }, { group: 'blue' }]) {
      const session = await study.guest()
      await session.emit({ type: 'conditions', conditions })
    }
    const rows = await rowsOf(study, 'overview.csv')
    assert.deepEqual(
      rows.map((row) => [
        row['response__conditions.0.conditionNum'],
        row['response__conditions.0.value'],
      ]),
      [
        ['1', ''],
        ['', 'blue'],
      ]
    )
    assert.containSubset(await study.responses(), [
      { response: { conditions: [{ frameName: 'group', value: 'blue' }] } },
    ])
  })

  test('a study with no sessions, or with more than one page of them, exports whole', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    assert.deepEqual(await study.responses(), [])
    const ids = []
    for (let i = 0; i < 105; i++) ids.push(await study.guest().then(({ id }) => id))
    const rows = await rowsOf(study, 'overview.csv')
    assert.deepEqual(
      rows.map((row) => row.response__uuid),
      ids
    )
  })

  test('pages and files give a start time as the same instant, with its zone', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const session = await study.guest()
    await Session.query()
      .where('uuid', session.id)
      .update({ created_at: '2026-03-09T02:30:00.000Z' })
    const web = await study.owner.web()
    for (const path of [`${study.page}responses/`, `/exp/sessions/${session.id}/consent/`]) {
      const { text } = await web.get(path)
      assert.include(text, '8 Mar 2026, 19:30 GMT-7')
    }
    assert.containSubset(await rowsOf(study, 'overview.csv'), [
      { response__date_created: '2026-03-09 02:30:00.000000+00:00' },
    ])
  })
})
