import { test } from '@japa/runner'
import { parse } from 'csv-parse/sync'
import * as fc from 'fast-check'
import { EXPORTS } from '#app/exports/index'
import Demographic from '#models/demographic'
import Session from '#models/session'
import { unzip } from '#tests/support/archives'
import { family, visitorOf } from '#tests/support/people'
import { studyIn } from '#tests/support/studies'

const download = (study, name) => study.owner.get(`${study.path}/exports/${name}`)
const rowsOf = (study, name) =>
  download(study, name).then(({ text }) => parse(text, { columns: true }))

test.group('Datasets', () => {
  test("the overview's columns come in Lookit's order, and the dictionaries describe each", async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const { parent, child, session } = await visitorOf(study)
    await session.emit({ type: 'conditions', conditions: { '1-arm': { conditionNum: 0 } } })
    for (let frame = 0; frame < 11; frame++)
      await session.answer(`${frame}-trial`, { choice: 'left', frameDuration: 1 })
    await study.visit(parent, child)
    const header = Object.keys((await rowsOf(study, 'overview.csv'))[0]).map((name) =>
      name.replace('response__', '')
    )
    assert.deepEqual(header.slice(header.indexOf('sequence'), header.indexOf('sequence.3')), [
      ...[
        'sequence',
        'conditions',
        'researcher_payment_status',
        'conditions.0.conditionNum',
        'conditions.0.frameName',
        'eligibility.0',
      ],
      ...[
        'researcher_session_status',
        'researcher_star',
        'sequence.0',
        'sequence.1',
        'sequence.10',
        'sequence.2',
      ],
    ])
    assert.containSubset(await rowsOf(study, 'children.csv'), {
      length: 1,
      0: { response__uuid: session.id },
    })
    for (const name of ['overview', 'children', 'demographics', 'frames']) {
      const described = (await rowsOf(study, `${name}-dict.csv`)).filter(
        ({ description }) => description
      )
      assert.deepEqual(
        described.map(({ column }) => column),
        Object.keys((await rowsOf(study, `${name}.csv`))[0])
      )
    }
    assert.containSubset(await rowsOf(study, 'frames-dict.csv'), [
      { possible_frame_id: '*-trial', possible_key: 'choice' },
    ])
  })

  test("a session's sequence has its columns in whatever order its events arrived", async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const arrivals = fc
      .array(fc.constantFrom('a', 'b'), { minLength: 1, maxLength: 6 })
      .chain((ids) =>
        fc.shuffledSubarray(ids.map((frame, index) => ({ seq: index + 1, type: 'frame', frame })))
      )
    await fc.assert(
      fc.asyncProperty(arrivals, async (events) => {
        const session = await study.guest()
        for (const event of events) await session.must('POST', 'events', { events: [event] })
        const [row] = await rowsOf(study, `overview.csv?session=${session.id}`)
        assert.deepEqual(
          Object.entries(row)
            .filter(([name]) => name.startsWith('response__sequence.'))
            .map(([, id]) => id),
          (await session.must('GET', '')).sequence
        )
      }),
      { numRuns: 20 }
    )
  })

  test('a missing birthday of a sibling leaves an empty entry', async ({ assert }) => {
    const study = await studyIn('active')
    const parent = await family()
    await Demographic.create({
      userId: parent.user.id,
      answers: { child_birthdays: ['2021-03-10', null] },
    })
    const { id } = await study.visit(parent, await parent.addChild('Test child'))
    await Session.query().where('uuid', id).update({ created_at: '2024-03-10T15:00:00.000Z' })
    await study.guest()
    assert.deepEqual(
      (await rowsOf(study, 'demographics.csv')).map((row) => row.demographic__child_rounded_ages),
      ['[1110,null]', '']
    )
    assert.deepEqual(
      (await download(study, 'demographics.json')).body[0].demographic.child_rounded_ages,
      [1110, null]
    )
  })

  test('one choice of columns governs every file and its name', async ({ assert }) => {
    const study = await studyIn('active')
    const parent = await family({ name: 'Marnix' })
    const child = await parent.addChild('Zuleika', 0, {
      birthday: '2021-07-19',
      conditions: ['dyslexia'],
    })
    const session = await study.visit(parent, child)
    await session.answer('0-survey', {
      chs_type: 'exit',
      response: { birthDate: '2021-07-19', useOfMedia: 'public' },
    })
    const personal = new RegExp(`Zuleika|2021-07-19|dyslexia|Marnix|${parent.user.uuid}`)
    for (const name of EXPORTS.keys()) {
      for (const options of ['', 'child__name,child__birthday,participant__global_id']) {
        const { bytes, text, headers } = await download(study, `${name}?data_options=${options}`)
        const content = name.endsWith('.zip') ? Object.entries(await unzip(bytes)).join() : text
        assert.equal(
          headers.get('content-disposition').includes('identifiable'),
          personal.test(content),
          `${name} with "${options}"`
        )
        if (!options) assert.notMatch(content, personal, name)
      }
    }
    assert.containSubset(await study.responses(), [
      { response: { video_privacy: 'public', birthdate_difference: 0 } },
    ])
  })

  test('the Psych-DS zip has portable names, and declares every column', async ({ assert }) => {
    const study = await studyIn('active', { name: 'A/B "test"' })
    const sessions = [await study.guest(), await study.guest()]
    for (const session of sessions) await session.answer('0-a', { said: 'one, "two"\nthree' })
    const files = await unzip((await download(study, 'psychds.zip')).bytes)
    for (const name of Object.keys(files)) assert.match(name, /^[\w.-]+(\/[\w.-]+)*$/)
    assert.includeMembers(Object.keys(files), [
      'materials/study_protocol.json',
      ...sessions.map(
        ({ id }) =>
          `data/framedata-per-response/study-${study.id.slice(0, 8)}_response-${id.slice(0, 8)}_data.csv`
      ),
    ])
    const tables = Object.keys(files).filter((name) => name.endsWith('.csv'))
    for (const name of tables) assert.match(name, /\/([a-z]+-[a-z\d]+_)+data\.csv$/)
    const declared = JSON.parse(files['dataset_description.json']).variableMeasured.map(
      ({ name }) => name
    )
    assert.sameMembers([...new Set(tables.flatMap((name) => parse(files[name])[0]))], declared)
  })

  test('no odd value breaks any file', async ({ assert }) => {
    const study = await studyIn('active')
    for (const value of await fc.sample(fc.jsonValue({ stringUnit: 'binary' }), { numRuns: 15 })) {
      const session = await study.guest()
      const data = {
        frameType: 'EXIT',
        birthDate: value,
        feedback: value,
        eventTimings: value,
        generatedProperties: value,
        table: value,
      }
      await session.emit(
        { type: 'frame', frame: '__proto__', data: value },
        { type: 'frame', frame: 'b', data },
        { type: 'conditions', conditions: { a: value } },
        { type: 'global', event: { value } }
      )
      await session.emit(
        { type: 'piece', text: '['.repeat(20_000) },
        { type: 'piece', text: ']'.repeat(20_000) },
        { type: 'frame', frame: 'deep', pieces: 2 }
      )
    }
    for (const name of EXPORTS.keys()) {
      const { bytes, text } = await download(study, name)
      assert.isNotEmpty(
        name.endsWith('.zip')
          ? await unzip(bytes)
          : name.endsWith('.csv')
            ? parse(text)
            : name.endsWith('.json')
              ? JSON.parse(text)
              : text,
        name
      )
    }
    assert.propertyVal(await study.owner.must('GET', `${study.path}/results`), 'started', 15)
  })

  test('the results count dates, ages, conditions and where people left', async ({ assert }) => {
    const study = await studyIn('active')
    const parent = await family()
    const visit = async (days, conditionNum, ...events) => {
      const session = await study.visit(parent, await parent.addChild('Child', days))
      await session.emit(
        { type: 'conditions', conditions: { '1-arm': { conditionNum } } },
        { type: 'frame', frame: '0-hello' },
        ...events
      )
      return session
    }
    await visit(65, 0, { type: 'frame', frame: '1-task' }, { type: 'complete' })
    await visit(70, 0, { type: 'frame', frame: '1-task' })
    await visit(
      125,
      1,
      { type: 'global', event: { exitType: 'manualInterrupt' } },
      { type: 'frame', frame: '2-exit', data: { frameType: 'EXIT' } },
      { type: 'complete' }
    )
    await (await visit(125, 1)).record('0-consent', 'clip', true)
    const { recruitment, ages, conditions, departures } = await study.owner.must(
      'GET',
      `${study.path}/results`
    )
    const counts = (bars) =>
      bars.map(({ label, started, completed }) => `${label}: ${completed}/${started}`)
    assert.containSubset(recruitment.bars, [{ started: 3, completed: 2 }])
    assert.deepEqual(counts(ages.bars), ['2: 1/2', '3: 0/0', '4: 1/1'])
    assert.deepEqual(counts(conditions[0].bars), ['Set 0: 1/2', 'Set 1: 1/1'])
    assert.deepEqual(counts(departures), ['0-hello: 1/1', '1-task: 0/1'])
  })
})
