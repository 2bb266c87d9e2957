import { test } from '@japa/runner'
import * as fc from 'fast-check'
import { rowsOf } from '#app/exports/table_rows'
import { checkStudy } from '#app/study_files/check'
import { imaginedContext } from '#protocol/context'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { describeProblem } from '#protocol/problems'
import { SessionLog } from '#protocol/session_log'
import { playFrame } from '#protocol/simulation/play_frame'
import { answerFrame } from '#simulation/answers'
import { fileWith } from '#tests/support/scratch'
import { protocolOf, text } from '#tests/support/studies'
import { runOf, task } from '#tests/support/tasks'

const context = imaginedContext(7, 400)

function play(run, most = Infinity) {
  for (let visit, shown = 0; shown++ < most && (visit = run.enter());)
    playFrame(
      run,
      visit,
      answerFrame(visit.frame, context, undefined, { timeline: run.timeline }),
      0,
      {}
    )
  return run.log
}

const LOOPS = {
  start: task('update-store', {
    fun: '(data) => ({ round: 0, group: data[0].responseData.params.group })',
  }),
  loop: task('while', {
    cond: '(data, store) => store.round < 3',
    frameList: [
      task('text', {
        id: 'ask',
        props:
          '(data, store) => ({ content: store.round + " of " + data.length + " " + Math.random() })',
      }),
      task('if', {
        cond: '(data, store) => store.round === 1',
        frameList: [text('Lookit', { id: 'extra' })],
      }),
      task('update-store', {
        fun: '(data, store) => ({ round: store.round + 1, lot: Math.random() })',
      }),
    ],
  }),
  jump: task('goto', {
    cond: '(data, store) => store.group === "b" && data.at(-1).name === "ask"',
    marker: 'end',
  }),
  skipped: task('text'),
  end: task('marker'),
  last: task('input', { storeupdate: '(value) => ({ value })' }),
  after: task('session-data', { sessionData: '(data, store) => ({ typed: store.value })' }),
}

test.group('Timelines', () => {
  test('blocks, jumps and the store steer a session, and parameters follow its data', async (testing) => {
    const log = play(await runOf(testing, LOOPS))
    testing.assert.deepEqual(
      log.sequence.map((id) => id.replace(/^\d+-/, '')),
      ['ask', 'ask-repeat-1', 'extra', 'ask-repeat-2', 'last']
    )
    const contents = log.sequence.flatMap(
      (id) => log.expData[id].generatedProperties?.content ?? []
    )
    testing.assert.deepEqual(
      contents.map((content) => content.slice(0, 6)),
      ['0 of 1', '1 of 2', '2 of 4']
    )
    testing.assert.equal(new Set(contents.map((content) => content.slice(6))).size, 3)
    testing.assert.containSubset(log, {
      completed: true,
      store: { round: 3 },
      sessionData: { typed: 'simulated_input' },
    })
  })

  test('a session that is resumed anywhere ends as one that was not', async (testing) => {
    const whole = play(await runOf(testing, LOOPS))
    await fc.assert(
      fc.asyncProperty(fc.nat(5), fc.boolean(), async (shown, entered) => {
        const first = await runOf(testing, LOOPS)
        play(first, shown)
        if (entered) first.enter()
        const resumed = play(
          await runOf(testing, LOOPS, JSON.parse(JSON.stringify(first.takeEvents())))
        )
        testing.assert.equal(
          JSON.stringify([resumed.expData, resumed.store]),
          JSON.stringify([whole.expData, whole.store])
        )
      }),
      { numRuns: 25 }
    )
  })

  test('a function that fails is named, and costs no answer', async (testing) => {
    const { assert } = testing
    const run = await runOf(testing, {
      a: task('input', { storeupdate: '() => nothing', flatteners: { mine: '() => null.x' } }),
    })
    assert.throws(() => play(run), /storeupdate of the frame "0-a" failed: ReferenceError/)
    assert.equal(run.log.expData['0-a'].value, 'simulated_input')
    assert.match(run.log.expData['0-a'].tables.mine[0].flattener_error, /TypeError/)
    const endless = await runOf(testing, {
      here: task('marker'),
      again: task('goto', { marker: 'here' }),
      a: task('text'),
    })
    assert.throws(() => endless.enter(), /loops at .* without ever showing a frame/)
  })

  test('a long file goes in parts, and a store too large for an event is named', async (testing) => {
    const { assert } = testing
    const long = '"é😀".repeat(400000)'
    const run = await runOf(testing, {
      files: task('session-data', { generateFiles: `() => [{ filename: 'a', content: ${long} }]` }),
      big: task('update-store', { fun: `() => ({ text: ${long} })` }),
    })
    assert.throws(() => run.enter(), /"1-big" stores more than .*LIMIT_EVENT_BYTES/)
    const events = run.takeEvents().map((event) => JSON.stringify(event))
    assert.isBelow(
      Math.max(...events.map((event) => Buffer.byteLength(event))),
      DEFAULT_LIMITS.eventBytes
    )
    const { files } = new SessionLog(events.map((event) => JSON.parse(event)))
    assert.isTrue(files.length === 1 && files[0].content === 'é😀'.repeat(400_000))
  })

  test('check finds a lost marker, a broken function and a bad table name', async ({ assert }) => {
    const frames = {
      middle: task('marker'),
      jump: task('goto', { marker: 'midle', cond: 'store.x > 1' }),
      a: task('text', { props: '() => ({', csv: '../up' }),
      loop: task('while', { cond: '() => true', frameList: [{ kind: 'exp-frame-select' }] }),
    }
    const { problems } = await checkStudy(fileWith(protocolOf(frames)), DEFAULT_LIMITS)
    const errors = problems.filter(({ severity }) => severity === 'error').map(describeProblem)
    const expected = [
      /jump.marker: .*Did you mean "middle"/,
      /jump.cond: .*has to be a function/,
      /a.props: .*SyntaxError/,
      /cannot be repeated/,
    ]
    assert.lengthOf(errors, expected.length)
    assert.match(problems.map(describeProblem).join(), /a.csv: "..\/up" cannot name a table/)
    expected.forEach((pattern, index) => assert.match(errors[index], pattern))
  })

  test("a generator's functions are kept, also when written as methods", async (testing) => {
    const run = await runOf(
      testing,
      `function generateProtocol() { return { sequence: ['a'], frames: { a: { kind: 'exp-task-text', props(data) { return { duration: 5 } } } } } }`
    )
    testing.assert.equal(play(run).expData['0-a'].frameDuration, 0.005)
  })

  test('a simulated questionnaire answers the questions that show, with values that they take', async ({
    assert,
  }) => {
    const elements = [
      { type: 'boolean', name: 'pet' },
      {
        type: 'panel',
        visibleIf: '{pet} = true',
        elements: [{ type: 'rating', name: 'love', rateMin: 0, rateMax: 10, rateStep: 5 }],
      },
      { type: 'matrix', name: 'grid', rows: ['r'], columns: [{ value: 7, text: 'Seven' }] },
      { type: 'html', name: 'note' },
    ]
    await fc.assert(
      fc.property(fc.nat(), (seed) => {
        const { pet, love, ...rest } = answerFrame(
          { id: '0-a', ...task('questionnaire', { surveyJson: { elements } }) },
          imaginedContext(seed, 9)
        ).data.answers
        assert.oneOf(love, pet ? [0, 5, 10] : [undefined])
        assert.deepEqual(rest, { grid: { r: 7 } })
      })
    )
  })
})

test.group('Tables', () => {
  const tablesOf = (log) =>
    Object.groupBy(
      rowsOf(log, (data) => data),
      ({ table }) => table
    )

  test('rows go where csv says, with their metadata and their flatteners', async (testing) => {
    const { assert } = testing
    const slides = [1, 2].map((size) => ({ displayDuration: 100, metadata: { size } }))
    const tables = tablesOf(
      play(
        await runOf(testing, {
          warm: task('canvas', {
            timeline: slides,
            csv: 'practice',
            metadata: '(data) => ({ after: data.length })',
          }),
          twice: task('while', {
            cond: '(data) => data.length < 4',
            frameList: [
              task('input', { id: 'name', metadata: { wave: 1 }, csv: ['session', 'names'] }),
            ],
          }),
          quiet: task('text', {
            csv: null,
            flatteners: {
              keys: '(record) => [1, 2].map((n) => ({ n, key: record.responseData.key, trial_name: "mine" }))',
            },
          }),
          lookit: text('Hello', { csv: 'pages' }),
          plain: text('Bye'),
        })
      )
    )
    assert.sameMembers(Object.keys(tables), ['session', 'practice', 'names', 'keys', 'pages'])
    assert.containSubset(tables.practice[1].values, {
      trial_name: 'warm',
      trial_duration: 200,
      after: 1,
      block: 'warm',
      size: 2,
      start: 100,
      trialNumber: 1,
    })
    assert.containSubset(tables.session[0].values, {
      url_group: 'b',
      userAgent: 'Test',
      name_value: 'simulated_input',
      name_2_value: 'simulated_input',
      name_2_wave: 1,
    })
    assert.deepEqual(
      tables.names.map(({ values }) => [values.trial_index, values.trial_trialNumber]),
      [
        [3, 2],
        [3, 3],
      ]
    )
    assert.containSubset(tables.keys[1].values, { n: 2, key: 'button', trial_name: 'mine' })
  })

  test('whatever a player sends, the tables can still be read', async ({ assert }) => {
    const fields = fc.dictionary(
      fc.constantFrom(
        'answers',
        'slides',
        'csv',
        'tables',
        'table',
        'metadata',
        'flow',
        'eventTimings',
        'storeUpdates'
      ),
      fc.jsonValue({ maxDepth: 2 })
    )
    const event = fc.oneof(
      fc.record({
        type: fc.constant('frame'),
        frame: fc.string(),
        kind: fc.constantFrom('exp-task-trial', 'exp-task-canvas', 7),
        data: fields,
      }),
      fc.record({
        type: fc.constantFrom('step', 'arrival', 'traits', 'file'),
        params: fc.jsonValue(),
        sessionData: fc.jsonValue(),
        when: fc.jsonValue(),
      })
    )
    await fc.assert(
      fc.property(fc.array(event), (events) => {
        for (const name of Object.keys(tablesOf(new SessionLog(events))))
          assert.match(name, /^[\w-]+$/)
      })
    )
  })
})
