import { once } from 'node:events'
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'
import db from '@adonisjs/lucid/services/db'
import { test } from '@japa/runner'
import { parse } from 'csv-parse/sync'
import { openStudy } from '#app/study_files/open'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { ask, query, replyTo } from '#protocol/trials/queries'
import { rehearse } from '#simulation/participant'
import { unzip } from '#tests/support/archives'
import { researcher } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { fileWith, zipWith } from '#tests/support/scratch'
import { formWith, labOf, protocolOf, studyIn } from '#tests/support/studies'
import { choice, lines, slider, tableOf, task, trialOf } from '#tests/support/tasks'

const option = ['Cat', 'Dog', 'Fish']
const QUERIES = [
  choice(),
  slider({ unsure_option: 'No idea' }),
  slider({ tag: 'marks' }, { num_clicks: 2 }),
  slider({ type: 'multi-slider', tag: 'each', option }),
  { type: 'multi-select', tag: 'likes', option },
  { type: 'ranking', tag: 'order', option },
  { type: 'textbox', tag: 'why' },
]

/** The event of a trial whose first queries were answered with these values. */
function trialEvent(frame, values, role = 'trial') {
  const asked = ask(
    QUERIES.slice(0, values.length).map((one) => query.parse(one)),
    1,
    frame
  )
  const answers = Object.fromEntries(
    asked.map((one, index) => [one.tag, replyTo(one, values[index], 100, values[index] === null)])
  )
  return {
    type: 'frame',
    frame,
    kind: 'exp-task-trial',
    data: { role, flow: {}, answers, rt: 900, attempts: 1, missingMedia: [] },
  }
}

test.group('Exports of trial lists and tasks', () => {
  test("the tidy table and CogGym's two files hold what consent lets through", async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const sessions = [await study.guest(), await study.guest(), await study.guest()]
    await sessions[0].emit(
      trialEvent('0-try', [2], 'practice'),
      trialEvent('1-7', [0, 20, [1, 3], [10, null, 30], [0, 2], [2, 0, 1], '=naïve'])
    )
    await sessions[1].emit(
      trialEvent('5-7', [1, null, [5, 7], [20, 40, null], [], [0, 1, 2], null])
    )
    await sessions[2].emit(trialEvent('1-7', [2, 99]))
    await study.owner.must('PUT', `sessions/${sessions[2].id}/consent`, { ruling: 'rejected' })

    const file = (name) => study.owner.must('GET', `${study.path}/exports/human_data_${name}.json`)
    const heading = { participants_info: { count: 2, age: null, gender: {} }, judgment_count: 12 }
    const ranked = (...order) =>
      order.map((idx, place) => ({ idx, option_text: option[idx], rank: place + 1 }))
    assert.deepEqual(await file('ind'), {
      ...heading,
      7: {
        pet: [
          { idx: 0, option_text: 'Cat' },
          { idx: 1, option_text: 'Dog' },
        ],
        rating: [20],
        marks: [
          [1, 3],
          [5, 7],
        ],
        each: [{ Cat: [10, 20], Dog: [40], Fish: [30] }],
        likes: [
          [1, 0, 1],
          [0, 0, 0],
        ],
        order: [ranked(2, 0, 1), ranked(0, 1, 2)],
        why: ['=naïve'],
      },
    })
    const numbered = (tag, ...values) => ({
      [tag]: Object.fromEntries(values.map((value, index) => [`${tag}_${index + 1}`, value])),
    })
    assert.deepEqual(await file('mean'), {
      ...heading,
      7: {
        rating: 20,
        marks: 4,
        ...numbered('pet', 0.5, 0.5, 0),
        ...numbered('each', 15, 40, 30),
        ...numbered('likes', 0.5, 0, 0.5),
        ...numbered('order', 1.5, 2.5, 2),
      },
    })

    const rows = await tableOf(study, 'trials')
    const first = rows.filter((row) => row.response_uuid === sessions[0].id && row.role === 'trial')
    assert.deepEqual(
      first.map(({ value }) => value),
      ['Cat', '20', '1', '3', '10', '', '30', '1', '0', '1', '2', '3', '1', "'=naïve"]
    )
    assert.containSubset(rows, [
      { response_uuid: sessions[1].id, tag: 'rating', value: '', unsure: 'True', rt: '900' },
    ])
    assert.notInclude(
      rows.map((row) => row.response_uuid),
      sessions[2].id
    )
    assert.propertyVal(
      await (await study.member('design')).get(`${study.path}/exports/human_data_ind.json`),
      'status',
      403
    )
  })

  test("a table never holds the exit survey's birthday unasked, and generated files stay in their folders", async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const session = await study.guest()
    await session.answer('0-exit', {
      frameType: 'EXIT',
      birthDate: '2020-02-02',
      feedback: 'Fine',
      csv: 'exit',
    })
    await session.emit(
      ...['../../a.txt', 'b.txt', 'B.txt'].map((filename) => ({
        type: 'file',
        filename,
        content: 'SGk=',
        encoding: 'base64',
      }))
    )
    const [row] = await tableOf(study, 'exit')
    assert.equal(row.feedback, 'Fine')
    assert.notInclude(JSON.stringify(row), '2020-02-02')

    const { bytes } = await study.owner.get(`${study.path}/exports/generated_files.zip`)
    using zip = await openStudy(fileWith(bytes), DEFAULT_LIMITS)
    assert.sameMembers([...zip.files.keys()], ['_._.._a.txt', 'b.txt', '3_B.txt'])
    assert.equal(String(await buffer(await zip.files.get('b.txt').open())), 'Hi')
  })

  test('Psych-DS data files of answers in any script have no byte order mark, and only declared headers', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    await (
      await study.guest()
    ).emit(trialEvent('0-été', [0, 1, [1, 2], [1, 2, 3], [], [0, 1, 2], 'naïve 猫']))
    const { bytes } = await study.owner.get(`${study.path}/exports/psychds.zip`)
    const zip = await unzip(bytes)
    const read = async (name) =>
      new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(zip[name])
    const declared = JSON.parse(await read('dataset_description.json')).variableMeasured.map(
      ({ name }) => name
    )
    const texts = await Promise.all(
      Object.keys(zip)
        .filter((name) => name.endsWith('_data.csv'))
        .map(read)
    )
    assert.include(texts.join(), 'naïve 猫')
    for (const text of texts) {
      assert.notEqual(text[0], '\uFEFF')
      assert.includeMembers(declared, parse(text)[0])
    }
  })

  test('a session that is sent twice has no partial twin, and an abandoned one keeps its rows', async ({
    assert,
  }) => {
    const study = await studyIn('active')
    const [whole, partial] = [await study.guest(), await study.guest()]
    const events = [0, 1, 2, 3, 4].map((number) => trialEvent(`${number}-t${number}`, [0]))
    for (const event of events) await whole.emit(event)
    whole.seq = 0
    await whole.emit(...events, { type: 'complete' })
    await partial.emit(...events.slice(0, 2))
    const longAgo = new Date(Date.now() - 30 * 86_400_000).toISOString()
    await db
      .from('sessions')
      .whereIn('uuid', [whole.id, partial.id])
      .update({ created_at: longAgo })

    const rows = await tableOf(study, 'trials')
    assert.deepEqual(
      [whole, partial].map(({ id }) => rows.filter((row) => row.response_uuid === id).length),
      [5, 2]
    )
    const { data: listed } = await study.owner.must('GET', `${study.path}/sessions`)
    assert.sameDeepMembers(
      listed.map(({ id, completed }) => [id, completed]),
      [
        [whole.id, true],
        [partial.id, false],
      ]
    )
  })

  test('of 100 who finish at once, none is lost or doubled when last requests are dropped', async ({
    assert,
    cleanup,
  }) => {
    const protocol = protocolOf({
      a: trialOf(choice()),
      b: trialOf(choice()),
      end: task('prolific-ending'),
    })
    const study = await studyIn('active', { protocol })
    const finishing = new Set()
    let dropped = 0
    const relay = createServer(async (request, response) => {
      const body = await buffer(request)
      const drops =
        body.includes('"complete"') &&
        !finishing.has(request.url) &&
        finishing.add(request.url).size % 10 === 0
      // Half of them never arrive, and of the others the reply is lost.
      if (drops && dropped++ % 2) return request.socket.destroy()
      const {
        method,
        headers: { authorization = '' },
      } = request
      const reply = await fetch(portal.playUrl + request.url, {
        method,
        headers: { authorization },
        body: body.length ? body : null,
      })
      if (drops) request.socket.destroy()
      else response.writeHead(reply.status).end(await reply.text())
    })
    await once(relay.listen(0, '127.0.0.1'), 'listening')
    cleanup(() => void relay.close().closeAllConnections())

    const venue = { playUrl: `http://127.0.0.1:${relay.address().port}`, protocol, code: [] }
    const outcomes = await Promise.all(
      Array.from({ length: 100 }, () => rehearse(venue, { study: study.id }))
    )
    const completed = (await study.responses()).filter(({ response }) => response.completed)
    assert.equal(dropped, 10)
    assert.sameMembers(
      completed.map(({ response }) => response.uuid),
      outcomes.filter(({ failure }) => !failure).map(({ session }) => session)
    )
    assert.deepEqual([completed.length, (await tableOf(study, 'trials')).length], [100, 200])
  })

  test('an upload keeps a trial list as it was written, and is refused with its lines if it is no JSON', async ({
    assert,
  }) => {
    const written = lines([{ id: 'a_1', queries: [choice()] }])
    const study = await studyIn('created', {
      upload: await zipWith({ 'Exp1/Trial.jsonl': written, 'Exp1/assets/x.png': 'x' }),
    })
    assert.propertyVal(await study.owner.get(`${study.path}/files/trial.jsonl`), 'text', written)
    await study.edit(await formWith({}, { upload: fileWith(lines([{ id: 'b_2' }]), 'new.jsonl') }))
    assert.deepEqual((await study.read()).protocol.sequence, ['b_2'])
    assert.propertyVal(await study.owner.get(`${study.path}/files/assets/x.png`), 'status', 200)

    const owner = await researcher()
    const upload = await zipWith({ 'trial.jsonl': `${written}{"id": "b\n"}\n{"id" 3}` })
    const { status, body } = await owner.post(
      'studies',
      await formWith({ lab: await labOf(owner) }, { upload })
    )
    assert.equal(status, 422)
    assert.match(
      body.errors[0].message,
      /^trial.jsonl, line 2: .*no line break.* further errors on lines 4/
    )
  })
})
