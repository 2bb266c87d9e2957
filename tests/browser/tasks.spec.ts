import { test } from '@japa/runner'
import { playerUrl } from '#app/site/addresses'
import { drive } from '#simulation/robot'
import { settings } from '#start/settings'
import { openPage, press } from '#tests/support/browser'
import { holdRequests, openStudy } from '#tests/support/player'
import { eventually, zipWith } from '#tests/support/scratch'
import { protocolOf, studyIn } from '#tests/support/studies'
import { choice, lines, rowsIn, tableOf, task, trialOf } from '#tests/support/tasks'

const dots = (more) =>
  task('dots', {
    validKeys: ['f', 'j'],
    correctResponse: 'j',
    fixationTime: 0,
    dotCount: 100,
    ...more,
  })

/** Keeps where each refresh drew its dots, and presses keys at set times after the first. */
const watchDots = (presses) => (page) =>
  page.addInitScript(`{
    window.pictures = []
    let now
    const request = requestAnimationFrame
    window.requestAnimationFrame = (run) => request((time) => run((now = time)))
    const { arc } = CanvasRenderingContext2D.prototype
    CanvasRenderingContext2D.prototype.arc = function (x, y, ...rest) {
      if (!pictures.length)
        for (const [key, ms] of ${JSON.stringify(presses)}) setTimeout(() => {
          const event = new KeyboardEvent('keydown', { key })
          window.pressedAt ??= {}
          pressedAt[key] = event.timeStamp - pictures[0].time
          dispatchEvent(event)
        }, ms)
      if (pictures.at(-1)?.time !== now) pictures.push({ time: now, dots: [] })
      pictures.at(-1).dots.push([x, y])
      arc.call(this, x, y, ...rest)
    }
  }`)

test.group('Tasks in the player', () => {
  test('a dot trial that a key does not end lasts its time, keeps the key, and gives way to the next', async (context) => {
    const { assert } = context
    const trial = dots({
      duration: 1000,
      responseEndsTrial: false,
      coherence: 0.29,
      direction: 120,
      speed: 90,
    })
    const frames = {
      group: task('session-data', { sessionData: { group: 'control' } }),
      first: { ...trial, fixationTime: 700, showFixation: true },
      second: trial,
      wait: task('text', { csv: null }),
    }
    const { page, study, at, finished } = await openStudy(context, frames, {
      before: watchDots([
        ['x', 100],
        ['J', 300],
        ['f', 500],
      ]),
    })
    await page.locator('[data-waiting]').waitFor()
    await page.keyboard.press('f')
    await at('3-wait')
    const [pictures, pressedAt] = await page.evaluate('[pictures, pressedAt]')
    await press(page, 'Continue')
    const { exp_data: saved } = await finished()

    const first = saved['1-first']
    assert.containSubset(first, { response: 'j', correct: true, coherence: 0.29 })
    assert.approximately(first.rt, pressedAt.J, 0.2)
    const [shown, left] = first.eventTimings.map(({ monotonicTime }) => monotonicTime)
    assert.isAtLeast(left - shown, 950)
    assert.containSubset(saved['2-second'], { response: null, rt: null, correct: null })
    assert.equal(first.framesDisplayed + saved['2-second'].framesDisplayed, pictures.length)

    // What the canvas was really told to draw, from one refresh to the next.
    const counts = pictures.slice(1, first.framesDisplayed).map(({ time, dots: now }, index) => {
      const length = (90 * Math.min(time - pictures[index].time, 100)) / 1000
      const [dx, dy] = [length * Math.sin((2 * Math.PI) / 3), length / 2]
      return now.filter(
        ([x, y], dot) =>
          Math.hypot(x - pictures[index].dots[dot][0] - dx, y - pictures[index].dots[dot][1] - dy) <
          1e-6
      ).length
    })
    assert.equal(Math.max(...counts), 29)
    assert.isAbove(counts.reduce((sum, count) => sum + count) / counts.length, 28)

    assert.deepEqual(
      (await tableOf(study, 'session')).map(({ group }) => group),
      ['control']
    )
    assert.lengthOf(await tableOf(study, 'rdk'), 2)
  })

  test('a canvas block takes a key after its drawing is hidden, and goes on after a reload', async (context) => {
    const slide = (word, more) => ({
      draw: `(ctx, w, h, slide) => ctx.fillText(slide.metadata.word, w / 2, h / 2)`,
      metadata: { word },
      allowedKeys: ['a', 'b'],
      ...more,
    })
    const timeline = [
      { displayDuration: 30, ignoreData: true },
      slide('hidden', { displayDuration: 30, responseTimeLimit: 20_000 }),
      {
        kind: 'exp-task-while',
        cond: '(slides) => slides.at(-1).key !== "b"',
        timeline: [
          slide('again'),
          task('update-store', { fun: '(slides, store) => ({ rounds: (store.rounds ?? 0) + 1 })' }),
        ],
      },
    ]
    const frames = {
      block: task('canvas', { timeline, csv: 'practice' }),
      after: task('text', { props: '(data, store) => ({ content: "Rounds: " + store.rounds })' }),
    }
    const { page, study, storedOnce } = await openStudy(context, frames)
    const isBlank = () =>
      page
        .locator('canvas')
        .evaluate(
          (canvas) =>
            !canvas
              .getContext('2d')
              .getImageData(0, 0, canvas.width, canvas.height)
              .data.some(Boolean)
        )
    const answer = async (number, key) => {
      await page.locator(`[data-slide="${number}"] [data-keys]`).waitFor({ state: 'attached' })
      await eventually(async () => (await isBlank()) === !number)
      await page.keyboard.press(key)
    }
    await answer(0, 'a')
    await answer(1, 'a')
    await storedOnce((session) => session.exp_data['0-block']?.slides.length === 2)
    await page.reload()
    await press(page, 'Continue the study')
    await answer(2, 'b')
    await page.getByText('Rounds: 2').waitFor()

    await storedOnce((session) => session.exp_data['0-block'].slides.length === 3)
    const rows = await tableOf(study, 'practice')
    context.assert.deepEqual(
      rows.map(({ block, word, key, trialNumber }) => [block, word, key, trialNumber].join()),
      ['block,hidden,a,0', 'block,again,a,1', 'block,again,b,2']
    )
    context.assert.isAbove(Number(rows[0].reactionTime), 20)
  })

  test('no completion code or link is offered until the server confirms the last save', async (context) => {
    const { assert } = context
    const frames = {
      a: trialOf(choice()),
      b: trialOf(choice()),
      end: task('prolific-ending', { prolificCode: 'C0&DE' }),
    }
    const { page, study, at } = await openStudy(context, frames)
    await drive(page, { until: (id) => id === '1-b' })
    const release = await holdRequests(page, '**/events')
    await drive(page, { until: (id) => id === '2-end' })
    await at('2-end')
    await page.getByText('Sending the last').waitFor()
    await page.waitForTimeout(1000)
    assert.notMatch(await page.locator('body').innerHTML(), /C0&|prolific\.com/)
    assert.match(page.url(), /experiments/)

    release()
    const link = page.getByRole('link', { name: 'Return to Prolific' })
    assert.equal(
      await link.getAttribute('href'),
      'https://app.prolific.com/submissions/complete?cc=C0%26DE'
    )
    assert.deepEqual(
      (await tableOf(study, 'trials')).map((row) => row.trial_name),
      ['a', 'b']
    )
    assert.containSubset(await study.responses(), [{ response: { completed: true } }])
  })

  test("whoever follows Prolific's link again is the same participant, and their id is in no table unasked", async (context) => {
    const { assert } = context
    const ids = [...'abcdef']
    const experimentFlow = ['x', 'y'].map((condition) => ({
      condition,
      blocks: [ids],
      stimuli_randomization: true,
    }))
    const upload = await zipWith({
      'protocol.json': protocolOf({
        list: { kind: 'choice', sampler: 'trial-list' },
        end: task('prolific-ending'),
      }),
      'trial.jsonl': lines(ids.map((id) => ({ id, queries: [choice()] }))),
      'config.json': { experimentFlow },
    })
    const study = await studyIn('active', { upload, participant_id_parameter: 'PROLIFIC_PID' })
    const link = `${playerUrl(study.id, 'deploy')}?PROLIFIC_PID=pid42&STUDY_ID=s&SESSION_ID=n&_b=${btoa('{"cc":"PACKED"}')}`
    const first = await openPage(context)
    await first.goto(link)
    await drive(first, { until: (id) => id.startsWith('2-') })
    const third = await first.locator('main').getAttribute('data-frame')
    const [before] = await eventually(
      async () =>
        (await study.responses()).some(({ response }) => response.sequence.length === 2) &&
        study.responses()
    )
    await first.close()

    const second = await openPage(context)
    await second.goto(link)
    await drive(second)
    await second.getByText('PACKED').waitFor()
    const [after, ...others] = await study.responses()
    assert.isEmpty(others)
    assert.containSubset(after, {
      exp_data: before.exp_data,
      response: { conditions: before.response.conditions, completed: true },
    })
    assert.deepEqual(after.response.sequence.slice(0, 3), [...before.response.sequence, third])

    const file = async (name) => (await study.owner.get(`${study.path}/exports/${name}`)).text
    assert.notInclude((await file('tables/session.csv')) + (await file('events.jsonl')), 'pid42')
    assert.containSubset(
      rowsIn(await file('tables/session.csv?data_options=response__entry_parameters')),
      [{ url_PROLIFIC_PID: 'pid42', url_cc: 'PACKED' }]
    )
  })

  test('a save over the request limit is refused in sight of both sides, and costs no other answer', async (context) => {
    const { assert } = context
    const essay = trialOf(choice(), { type: 'textbox', tag: 'essay', prompt: 'Why?' })
    const frames = {
      a: trialOf(choice()),
      b: essay,
      c: trialOf(choice()),
      end: task('prolific-ending'),
    }
    const { page, study, id } = await openStudy(context, frames)
    const { requestBytes } = settings.limits
    context.cleanup(() => void (settings.limits.requestBytes = requestBytes))
    settings.limits.requestBytes = 20_000

    // Held back, the large save travels together with ordinary ones.
    const release = await holdRequests(page, '**/events')
    await drive(page, { until: (frame) => frame === '1-b' })
    await page.getByLabel('Dog').check()
    await page.getByRole('textbox').fill('x'.repeat(20_000))
    await press(page, 'Next')
    await page.locator('[data-frame="2-c"]').waitFor()
    await drive(page, { until: (frame) => frame === '3-end' })
    release()
    await page.getByText(/could not be saved.*20000 bytes \(LIMIT_REQUEST_BYTES\)/).waitFor()
    await page.locator('[data-end]').waitFor()

    const rows = await tableOf(study, 'trials')
    assert.deepEqual(
      rows.map((row) => [row.trial_name, Boolean(row.value)].join()),
      ['a,true', 'b,true', 'b,false', 'c,true']
    )
    assert.match(rows[2].save_failed, /LIMIT_REQUEST_BYTES.* Left out: answers.essay.value/)
    assert.include(
      (await (await study.owner.web()).get(`/exp/sessions/${id}/`)).text,
      'LIMIT_REQUEST_BYTES'
    )
  })

  test('a hybrid preview plays the simulated frames, and a participant can never ask for that', async (context) => {
    const { assert } = context
    const frames = {
      name: task('input'),
      skipped: task('text', { simulate: true }),
      mine: task('text', {
        props: '(data) => ({ content: "Hello " + data[1].responseData.value })',
      }),
    }
    const files = {
      'simulate.ts': `export default {
        participants: [{ nickname: 'P1' }],
        simulators: { name: { respond: async (_: unknown, { nickname }) => nickname } },
      }`,
    }
    const { page, study, at } = await openStudy(context, frames, { files })
    await page.goto(page.url().replace(/#.*/, '?hybridSimulation=true'))
    await at('0-name')
    assert.propertyVal(await (await study.guest()).get('simulation'), 'status', 404)

    await study.build('preview')
    const { location } = await (await study.owner.web()).post(`${study.page}simulation/hybrid/`)
    await page.goto(location)
    await page.getByText('Hello P1').waitFor()
    await press(page, 'Continue')
    const rows = await eventually(() =>
      tableOf(study, 'text', 'preview').then(
        (found) => found.length === 2 && found,
        () => false
      )
    )
    assert.deepEqual(
      rows.map((row) => [row.trial_name, row.simulated]),
      [
        ['skipped', 'True'],
        ['mine', ''],
      ]
    )
  })
})
