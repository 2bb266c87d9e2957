import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { checkStudy } from '#app/study_files/check'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { sendCrowd } from '#simulation/crowd'
import { rehearse } from '#simulation/participant'
import { packagePath } from '#start/paths'
import { studyhall } from '#tests/support/cli'
import { probe } from '#tests/support/media'
import { researcher } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually, folderWith, zipOfFolder, zipWith } from '#tests/support/scratch'
import { protocolOf, startSession, studyIn, text } from '#tests/support/studies'
import { rowsIn, tableOf, task } from '#tests/support/tasks'

const example = (name) => packagePath('examples', name)

async function simulated(study, body = {}) {
  await study.owner.must('POST', `${study.path}/simulation`, body)
  return eventually(async () => {
    const simulation = await study.owner.must('GET', `${study.path}/simulation`)
    return ['succeeded', 'failed'].includes(simulation.status) && simulation
  })
}

const studyWith = async (frames, script?, files = {}) =>
  studyIn('created', {
    upload: await zipWith({
      'protocol.json': protocolOf(frames),
      ...(script && { 'simulate.ts': script }),
      ...files,
    }),
  })
const counts = ({ bars }) => Object.fromEntries(bars.map(({ label, count }) => [label, count]))

test.group('Simulations', () => {
  test('the Simulate job balances a trial list, reports on it, and leaves real data, limits and balance alone', async ({
    assert,
  }) => {
    const study = await studyIn('active', {
      upload: await zipOfFolder(example('fair-shares')),
      max_responses: 2,
    })
    const deal = (session) =>
      session.must('POST', 'assignments', { key: 'frames.trials.conditions', weights: [1, 1] })
    const { choice } = await deal(await study.guest())
    await simulated(study, { participants: 3 })
    const { report } = await simulated(study, { participants: 12, seed: 5 })

    assert.containSubset(report, { participants: 12, finished: 12, seed: 5 })
    assert.deepEqual([report.failures, report.never_reached, report.never_called], [[], [], []])
    assert.deepEqual(report.conditions.map(counts), [
      { earned: 6, found: 6 },
      { falling: 3, rising: 3 },
      { falling: 3, rising: 3 },
    ])
    const fairness = (frame) =>
      report.answers.find((one) => one.frame === frame).spreads[0].numbers.mean
    assert.isAbove(fairness('found_5_5'), fairness('found_9_1') + 40)

    const sessions = await study.responses('mode=simulated')
    assert.deepEqual(
      sessions.map(({ response }) => response.mode),
      Array(12).fill('simulated')
    )
    const minutes = sessions.map(({ exp_data: data }) =>
      Object.values(data).reduce((sum, { frameDuration }) => sum + frameDuration / 60, 0)
    )
    assert.approximately(
      report.minutes.numbers.mean,
      minutes.reduce((sum, one) => sum + one) / 12,
      0.01
    )
    assert.lengthOf(await study.responses(), 1)
    assert.equal((await study.read()).state, 'active')
    assert.deepEqual(await deal(await study.guest()), { choice: 1 - choice })
  })

  test('one seed gives the same answers and conditions, one at a time or all at once', async ({
    assert,
  }) => {
    for (const name of ['fair-shares', 'dot-motion']) {
      const { protocol, simulation } = await checkStudy(example(name), DEFAULT_LIMITS)
      const study = await studyIn('created', { upload: await zipOfFolder(example(name)) })
      await study.build('preview')
      async function answers(seed, atOnce) {
        await study.owner.must('DELETE', `${study.path}/previews?mode=simulated`)
        let calls = 0
        const organiser = {
          // Earlier participants get their tickets later.
          async ticket(own) {
            await new Promise((resolve) => setTimeout(resolve, atOnce > 1 ? 60 - 10 * calls++ : 0))
            return study.owner.must('POST', `${study.path}/tickets`, {
              mode: 'simulated',
              seed: own,
            })
          },
          acceptConsent: study.accept,
          progress() {},
        }
        const crowd = {
          protocol,
          code: [],
          script: simulation.script,
          limits: DEFAULT_LIMITS,
          seed,
          atOnce,
          participants: 6,
          mostParticipants: 6,
        }
        const report = await sendCrowd(crowd, organiser, ({ ticket }, role) =>
          rehearse({ playUrl: portal.playUrl, protocol, code: [] }, { ticket }, role)
        )
        assert.equal(report.finished, 6)
        const sessions = await study.responses('mode=simulated')
        return JSON.stringify(
          [report, sessions.map(({ response, exp_data: data }) => [response.conditions, data])],
          (key, value) => (key === 'timestamp' ? '' : value)
        )
      }
      const first = await answers(1, 1)
      assert.equal(await answers(1, 6), first)
      assert.notEqual(await answers(2, 6), first)
    }
  })

  test('a report names frames never reached, dead ends, script errors and idle functions', async ({
    assert,
  }) => {
    const only = (index, frame) =>
      task('if', {
        cond: `(data) => data[0].responseData.params.n === '${index}'`,
        frameList: [frame],
      })
    const frames = {
      a: only(0, task('device-check', { id: 'device', check: '(info) => info.isMobile' })),
      b: only(1, task('text', { id: 'broken', props: '() => missing' })),
      c: only(2, task('text', { id: 'odd', allowedKeys: ['f'] })),
      d: only(3, task('input', { id: 'model' })),
      e: only(4, text('Round', { id: 'circle', selectNextFrame: '(frames, at) => at' })),
      f: only(9, text('Nobody', { id: 'hidden' })),
      g: only(5, task('input', { id: 'slow' })),
      last: task('input'),
    }
    const study = await studyWith(
      frames,
      `import { invokeLLM } from 'studyhall/study'
      export default {
        participants: [0, 1, 2, 3, 4, 5, 6].map((n) => ({ urlParams: { n } })),
        simulators: {
          odd: { respond: () => ({ key: '<b>z</b>' }) },
          model: { respond: () => invokeLLM({ model: 'any' }, 'Hello') },
          slow: { async respond() { await 0; for (;;); } },
          last: { respnd: () => '' },
        },
      }`
    )
    const { report } = await simulated(study)
    assert.containSubset(report, { participants: 7, finished: 1, never_called: ['last.respnd'] })
    assert.deepEqual(report.never_reached, ['hidden'])
    const expected = [
      [true, 'device', /turns the participant away/],
      [false, 'broken', /props of the frame .* ReferenceError/],
      [false, 'odd', /gave "<b>z<\/b>", where the frame takes one of the keys f/],
      [false, 'model', /invokeLLM works only in "studyhall simulate"/],
      [true, 'circle', /keeps coming back/],
      [false, 'slow', /LIMIT_SCRIPT_MS/],
    ]
    assert.deepEqual(
      report.failures.map((one) => [one.dead_end, one.frame]),
      expected.map((one) => one.slice(0, 2))
    )
    expected.forEach(([, , cause], index) => assert.match(report.failures[index].message, cause))
    const { text: html } = await study.owner.get(`${study.path}/simulation/report.html`)
    assert.include(html, '&lt;b&gt;z&lt;/b&gt;')
    assert.notMatch(html, /<b>z|<script|<link|src=/)
  })

  test("decisions replace any frame's answers, and carry their state on", async ({ assert }) => {
    const frames = {
      survey: { kind: 'exp-lookit-survey' },
      own: { kind: 'exp-own' },
      canvas: task('canvas', {
        timeline: [0, 1].map(() => ({ allowedKeys: ['a'], responseTimeLimit: 450 })),
      }),
      dots: task('dots', {
        validKeys: ['f', 'j'],
        correctResponse: 'j',
        feedback: { onCorrect: { content: 'Yes', duration: 100 } },
      }),
    }
    const own = `import { defineFrame, normal, z } from 'studyhall/study'
      export default defineFrame({ kind: 'exp-own', parameters: {}, data: { picks: z.array(z.number()) }, decisions: ['pick'], view: () => null,
        tables: { picks: ({ picks }) => picks.map((pick) => ({ pick })) },
        simulate: (_, { decide }) => ({ data: { picks: [10, 20].map((base) => decide('pick', base)?.value ?? normal(0, 1)) }, seconds: 1 }) })`
    const study = await studyWith(
      frames,
      `import { registerArrayExtensions } from 'studyhall/study'
      registerArrayExtensions()
      const counting = (answer) => async (input, { count = 0 }) => ({ value: answer(count + 1, input), participantState: { count: count + 1 } })
      export default { simulators: {
        'exp-lookit-survey': { respond: counting((count) => ({ formData: { count, parts: [1, 2, 3].chunk(2) } })) },
        own: { pick: counting((count, base) => base + count) },
        canvas: { respondToSlide: counting((count) => ({ key: 'A', reactionTime: 100 * count })) },
        'exp-task-dots': { respond: () => ({ response: 'f', rt: 1 }) },
        dots: { respond: counting((count) => ({ response: 'j', rt: 100 * count })) },
      } }`,
      { 'frames/own.ts': own }
    )
    assert.deepEqual((await simulated(study, { participants: 1 })).report.failures, [])
    const [{ exp_data: saved }] = await study.responses('mode=simulated')
    assert.deepEqual(saved['0-survey'].formData, { count: 1, parts: [[1, 2], [3]] })
    assert.deepEqual(
      (await tableOf(study, 'picks', 'simulated')).map(({ pick }) => pick),
      ['12', '23']
    )
    assert.deepEqual(
      saved['2-canvas'].slides.map(({ key, duration }) => [key, duration]),
      [
        ['a', 400],
        [null, 450],
      ]
    )
    assert.containSubset(saved['3-dots'], {
      rt: 600,
      correct: true,
      feedbackShown: 'Yes',
      frameDuration: 1.2,
    })
    assert.containSubset(await tableOf(study, 'participant_final', 'simulated'), [{ count: '6' }])
  })

  test('a run takes a role that may delete its sessions, one at a time, and can be stopped', async ({
    assert,
  }) => {
    const study = await studyWith(
      { a: task('input') },
      `export default { simulators: { a: { respond() { for (const end = Date.now() + 50; Date.now() < end; ); } } } }`
    )
    const [viewer, path] = [await study.member('preview'), `${study.path}/simulation`]
    assert.propertyVal(await viewer.post(path), 'status', 403)
    assert.propertyVal(await study.owner.post(path, { participants: 1001 }), 'status', 422)
    assert.propertyVal(await study.owner.post(path, { participants: 1000 }), 'status', 202)
    assert.propertyVal(await study.owner.post(path), 'status', 409)
    await eventually(async () => (await viewer.must('GET', path)).done)
    assert.propertyVal(await viewer.post(`${path}/cancellation`), 'status', 403)
    assert.containSubset(await study.owner.must('POST', `${path}/cancellation`), {
      status: 'failed',
    })

    assert.containSubset(await simulated(study, { participants: 2 }), {
      status: 'succeeded',
      done: 2,
    })
    assert.lengthOf(await study.responses('mode=simulated'), 2)
  })

  test("a shared preview does not hand the script to another lab's researcher", async ({
    assert,
  }) => {
    const study = await studyWith(
      { a: task('input') },
      'export default { participants: [{ secret: 1 }] }'
    )
    await study.edit({ shared_preview: true })
    await study.build('preview')
    const { ticket } = await (await researcher()).must('POST', `${study.path}/tickets`, {})
    assert.propertyVal(await (await startSession({ ticket })).get('simulation'), 'status', 404)
    assert.include((await (await study.preview()).get('simulation')).text, 'secret')
  })

  test('a broken simulate.ts stops a simulation, and not the study', async ({ assert }) => {
    const study = await studyWith({ a: task('input') }, '\nexport default {')
    assert.containSubset((await study.read()).problems, [
      { severity: 'warning', file: 'simulate.ts', line: 2 },
    ])
    const { status, exception } = await simulated(study)
    assert.deepEqual([status, exception.slice(0, 19)], ['failed', 'simulate.ts, line 2'])
    assert.isNull((await study.build('preview')).exception)
  })

  test('the command writes tables, voices, generated files and the report', async ({ assert }) => {
    const frames = {
      voice: task('voice'),
      dots: task('dots', {
        validKeys: ['f', 'j'],
        correctResponse: 'j',
        coherence: 0.9,
        duration: 2000,
      }),
      noise: task('dots', {
        validKeys: ['f', 'j'],
        correctResponse: 'j',
        coherence: 0,
        duration: 20_000,
      }),
      files: task('session-data', {
        generateFiles: '(id, data) => [{ filename: "../up.txt", content: id + " " + data.length }]',
      }),
    }
    const speaker = `export default { simulators: { voice: { respondTTS: (_, { index }) => (index ? undefined : 'One, two, three, four, five, six, seven.') } } }`
    const out = folderWith()
    const { code, stdout } = await studyhall([
      'simulate',
      folderWith({ 'protocol.json': protocolOf(frames), 'simulate.js': speaker }),
      '--participants',
      '40',
      '--out',
      out,
    ])
    assert.deepEqual([code, stdout.slice(0, 8)], [0, '40 of 40'])
    const read = (...path) => readFileSync(join(out, ...path))
    const [first, second] = rowsIn(read('tables/session.csv'))
    const id = first.response_uuid
    const [speech, tone] = [first, second].map((row) =>
      probe(read('recordings', `${row.voice_audioFile}.webm`))
    )
    assert.deepEqual(
      [speech.streams, tone.streams, first.voice_transcript.slice(0, 3)],
      [['audio'], ['audio'], 'One']
    )
    assert.isAbove(speech.seconds, tone.seconds + 1)
    assert.approximately(speech.seconds, first.voice_recordingDuration / 1000, 0.2)
    assert.deepEqual(
      readdirSync(join(out, 'files', id)).map((name) => [name, String(read('files', id, name))]),
      [['_._up.txt', `${id} 4`]]
    )
    assert.include(String(read('report.html')), '40 of 40 simulated participants finished')

    // The diffusion model answers where no script does.
    const right = (name) =>
      rowsIn(read('tables/rdk.csv')).filter(
        (row) => row.trial_name === name && row.correct === 'True'
      ).length
    assert.isAbove(right('dots'), 37)
    assert.approximately(right('noise'), 20, 9)
  })
})
