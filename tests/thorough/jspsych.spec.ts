import { readFileSync } from 'node:fs'
import { test } from '@japa/runner'
import { playerUrl } from '#app/site/addresses'
import { drive } from '#simulation/robot'
import { packagePath } from '#start/paths'
import { faultsOf, openPage, press, signIn } from '#tests/support/browser'
import { getFromHost } from '#tests/support/clients'
import { generatedMedia, probe } from '#tests/support/media'
import { PASSWORD, family } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually, zipOfFolder, zipWith } from '#tests/support/scratch'
import { studyIn } from '#tests/support/studies'

async function open(context, files, { query = '', ...details } = {}) {
  const study = await studyIn('active', { upload: await zipWith(files), ...details })
  const page = await openPage(context)
  await page.goto(playerUrl(study.id, 'deploy') + query)
  await page.waitForURL(/#session=/)
  await study.accept(page.url().split('#session=')[1])
  const finished = () =>
    page.waitForURL(/\/studies\//).then(async () => (await study.responses())[0])
  return { study, page, finished }
}

/** Lets the robot answer one of the player's own frames. */
async function pass(page, frame) {
  await page.locator(`[data-frame="${frame}"]`).waitFor()
  await drive(page, { until: (id) => id !== frame })
}

const library = (name) =>
  readFileSync(packagePath(`node_modules/${name}/dist/index.browser.min.js`))

test.group('jsPsych', () => {
  test('a script for Lookit runs with consent, recording and a reload, and each trial is stored once', async (context) => {
    const { assert } = context
    const study = await studyIn('active', {
      upload: await zipOfFolder(packagePath('examples/big-or-small')),
    })
    const parent = await family()
    await parent.addChild('Test child')
    const page = await openPage(context)
    await signIn(page, portal.url, parent.email, PASSWORD)
    await page.goto(`${portal.url}/studies/${study.id}/`)
    await press(page, 'Start the study')
    await page.locator('[data-frame="1-video-config-plugin"]').waitFor()
    const id = page.url().split('#session=')[1]
    await pass(page, '1-video-config-plugin')
    await pass(page, '2-consent-video')
    await page.getByText('Ask Test child whether').waitFor()
    await press(page, 'Start')
    await press(page, 'Big')
    // A recording exists from its first whole second, and a reload before that would leave none.
    await study.accept(id)
    await eventually(async () => (await study.owner.must('GET', `sessions/${id}`)).recordings[1])
    await page.context().setOffline(true)
    await press(page, 'Small')
    assert.deepEqual(
      (await faultsOf(page, 'jspsych')).filter((fault) => !/image-alt/.test(fault)),
      []
    )
    await page.context().setOffline(false)
    await page.reload()
    await press(page, 'Continue the study')
    await press(page, 'Big')
    await press(page, 'Big')
    await pass(page, '10-survey')
    await page.getByText('Thank you for taking part').waitFor()

    assert.include(
      (await study.owner.must('GET', `sessions/${id}/consent`)).forms[0],
      'draw the line'
    )
    const { exp_data: rows, response, recordings } = await study.owner.must('GET', `sessions/${id}`)
    assert.deepEqual(
      rows.map((row) => row.trial_index),
      [...Array(11).keys()]
    )
    const circles = rows.filter(({ width }) => width)
    assert.deepEqual(
      circles.map((row) => row.response),
      [1, 0, 1, 1]
    )
    assert.sameMembers(
      circles.map(({ width }) => width),
      [40, 100, 160, 280]
    )
    assert.deepEqual(
      rows.flatMap((row) => row.chs_type ?? []),
      ['consent', 'exit']
    )
    assert.containSubset(response, {
      completed: true,
      withdrawn: false,
      video_privacy: rows.at(-1).response.useOfMedia,
    })
    assert.deepEqual(
      recordings.map(({ consent }) => consent),
      [true, false, false]
    )
    assert.deepEqual(
      [circles[0], circles[3]].map((row) => row.chs_recording.filename),
      recordings.slice(1).map(({ name }) => name)
    )
    assert.deepEqual(probe((await study.owner.get(recordings[0].url)).bytes).streams, [
      'audio',
      'video',
    ])
  })

  test('survey consent, a recorded trial, hotspots, a plugin from the folder and a very large row', async (context) => {
    const { page, study, finished } = await open(
      context,
      {
        'img/a.png': generatedMedia('a.png'),
        'film.mp4': generatedMedia('film.mp4'),
        'server.ts': 'const secret = 1',
        'plugins/long.js': `var jsPsychLong = class { static info = { name: 'long', version: '1', parameters: {}, data: {} }; async trial() { return { audio: 'é'.repeat(1500000) } } }`,
        'experiment.js': `const record = [{ type: chsRecord.TrialRecordExtension }]
        const jsPsych = initJsPsych({ extensions: record, on_finish: () => jsPsych.data.addProperties({ from: chs.parameters.from, read: jsPsych.data.getURLVariable('from') }) })
        const hotspots = [{ id: 'corner', x: 0, y: 0, width: 30, height: 30 }]
        await jsPsych.run([
          { type: chsSurvey.ConsentSurveyPlugin, survey_json: { elements: [{ type: 'text', name: 'signature' }] } },
          { type: jsPsychHtmlKeyboardResponse, stimulus: 'Press F', choices: ['f'], extensions: record },
          { type: jsPsychLong },
          { type: jsPsychImageHotspots, stimulus: 'img/a.png', hotspots },
          { type: jsPsychVideoHotspots, stimulus: 'film.mp4', hotspots: [{ ...hotspots[0], id: 'last' }] },
        ])`,
      },
      { query: '?from=poster' }
    )
    const folder = page.url().split(/[?#]/)[0]
    await page.getByRole('textbox').fill('Signed')
    await press(page, 'Complete')
    await page.getByText('Press F').waitFor()
    await page.keyboard.press('f')
    await press(page, 'corner')
    await press(page, 'last')
    const { exp_data: rows, response } = await finished()
    context.assert.containSubset(rows, [
      { chs_type: 'consent', response: { signature: 'Signed' } },
      { response: 'f', chs_recording: { is_session_recording: false } },
      { hotspot_clicked: 'corner', click_x: 15 },
      { hotspot_clicked: 'last' },
    ])
    context.assert.deepEqual(
      [
        rows[2].audio.length,
        rows.map(({ from, read }) => `${from} ${read}`),
        response.sequence.length,
      ],
      [1_500_000, Array(5).fill('poster poster'), 5]
    )
    context.assert.include(
      (await study.owner.get(`${study.path}/exports/events.jsonl`)).text,
      '"type":"consent"'
    )
    context.assert.propertyVal(await getFromHost(`${folder}experiment/server.ts`), 'status', 404)
  })

  test('a page with its own jsPsych is saved before its own redirect', async (context) => {
    const { page, finished } = await open(context, {
      'lib/jspsych.js': library('jspsych'),
      'lib/button.js': library('@jspsych/plugin-html-button-response'),
      'index.html':
        '<!doctype html><script src="lib/jspsych.js"></script><script src="lib/button.js"></script><style>#target { color: rgb(1, 2, 3) }</style><body><div id="target"></div></body><script src="experiment.js"></script>',
      'experiment.js': `window.onload = function () { sloppy = initJsPsych({ display_element: 'target', on_finish() { location = '${portal.url}/studies/?own' } })
        sloppy.run([{ type: jsPsychHtmlButtonResponse, stimulus: '<p>Ready?</p>', choices: ['Go'] }]) }`,
    })
    context.assert.equal(
      await page.getByText('Ready?').evaluate((text) => getComputedStyle(text).color),
      'rgb(1, 2, 3)'
    )
    await press(page, 'Go')
    context.assert.containSubset(await finished(), {
      response: { completed: true },
      exp_data: [{ response: 0 }],
    })
    context.assert.include(page.url(), '?own')
  })

  test('leaving early reaches the exit survey, and a refused assent ends the session', async (context) => {
    const script = `initJsPsych().run([
      { type: chsRecord.VideoAssentPlugin, pages: [{ stimulus: '<p>A game</p>' }] },
      { type: jsPsychHtmlButtonResponse, stimulus: 'The game', choices: ['Go'] },
      { type: chsSurvey.ExitSurveyPlugin, private_level_only: true, show_databrary_options: false }])`
    const answer = async (page, word) => {
      await page.getByText(word, { exact: true }).click()
      await page.locator('[data-next]:enabled').last().click()
    }
    const left = await open(context, { 'script.txt': script })
    await answer(left.page, 'Yes')
    await left.page.getByText('The game').waitFor()
    await left.page.getByRole('button', { name: 'Leave the study' }).click()
    await left.page.getByRole('button', { name: 'Leave', exact: true }).click()
    await left.page.getByLabel('When was the participant born?').fill('2020-01-01')
    await left.page.getByLabel('Withdraw my recordings').check()
    await press(left.page, 'Send')
    await press(left.page, 'Withdraw them')
    context.assert.containSubset(await left.finished(), {
      response: { withdrawn: true, completed: true },
    })

    const refused = await open(context, { 'experiment.js': script })
    await answer(refused.page, 'No')
    context.assert.containSubset(await refused.finished(), {
      response: { completed: false },
      exp_data: { length: 1, 0: { chs_type: 'assent', response: false } },
    })
  })

  test('an error in the script is shown and logged', async (context) => {
    const { page, study } = await open(context, {
      'experiment.js': 'initJsPsych().run([{ type: jsPsychHtmlButtonResponse, choices: [] }])',
    })
    await page.getByText('You must specify a value for the "stimulus" parameter').waitFor()
    context.assert.isTrue(
      await eventually(async () =>
        (await study.owner.get(`${study.path}/exports/frames.csv`)).text.includes(
          'You must specify'
        )
      )
    )
  })
})

test('a recruited guest goes on in another browser, and leaves with the completion code', async (context) => {
  const frames = Object.fromEntries(
    ['one', 'two'].map((name) => [
      name,
      { kind: 'exp-lookit-text', language: 'participant', blocks: [{ text: name }] },
    ])
  )
  const study = await studyIn('active', {
    protocol: { frames, sequence: ['one', 'two'] },
    participant_id_parameter: 'PID',
    exit_url: `${portal.url}/studies/?code={PID}`,
  })
  const [first, second] = [await openPage(context), await openPage(context, { locale: 'fr-FR' })]
  await first.goto(`${portal.url}/ja/studies/${study.id}/?PID=p1`)
  await first.locator('.card .button').click()
  await first.locator('html[lang=ja] [data-next]').click()
  await eventually(async () => (await study.responses())[0].response.sequence.length)
  await second.goto(`${playerUrl(study.id, 'deploy')}?PID=p1`)
  await second.locator('[data-next]').click()
  await second.locator('[data-frame="1-two"] [data-next]').click()
  await second.waitForURL(/code=p1/)
  context.assert.containSubset(await study.responses(), {
    length: 1,
    0: { response: { completed: true, language: 'ja', sequence: ['0-one', '1-two'] } },
  })
})
