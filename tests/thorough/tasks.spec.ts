import { test } from '@japa/runner'
import { FRAMES } from '#protocol/frames/index'
import { drive } from '#simulation/robot'
import { faultsOf, press } from '#tests/support/browser'
import { openStudy } from '#tests/support/player'
import { tableOf, task } from '#tests/support/tasks'

const surveyJson = {
  pages: [
    {
      elements: [
        {
          type: 'radiogroup',
          name: 'frameType',
          title: 'Do you have a pet?',
          choices: ['yes', 'no'],
          isRequired: true,
        },
        { type: 'rating', name: 'mood', title: 'How do you feel?' },
        {
          type: 'text',
          name: 'legs',
          title: 'How many legs?',
          inputType: 'number',
          min: 0,
          max: 8,
          visibleIf: "{frameType} = 'yes'",
        },
      ],
    },
    {
      elements: [{ type: 'voicerecorder', name: 'story', title: 'Tell us more', isRequired: true }],
    },
  ],
}
const COMPONENTS = {
  device: task('device-check', { check: '(info) => info.windowWidth > 100' }),
  text: task('text', { content: '<h2>Welcome</h2>Press a key.', allowedKeys: ['f', 'space'] }),
  timed: task('text', { content: '+', centered: true, duration: 50 }),
  name: task('input', { content: 'What shall we call you?', storeupdate: '(name) => ({ name })' }),
  settings: task('store-editor', {
    title: 'Settings',
    fields: [
      { storeKey: 'name', label: 'Name' },
      {
        storeKey: 'rounds',
        label: 'Rounds',
        type: 'integer',
        defaultValue: 2,
        min: 1,
        validate: '(n) => n % 2 === 0 || "Take an even number."',
      },
      { storeKey: 'sound', label: 'Play sounds', type: 'boolean' },
    ],
  }),
  tutorial: task('tutorial', {
    fadeDuration: 0,
    slides: [
      { content: 'Which is round?', choices: ['A box', 'A ball'], answer: 1 },
      { content: 'Press F', unlockKeys: ['f'] },
      'The end',
    ],
  }),
  survey: task('questionnaire', { surveyJson }),
  microphone: task('microphone-check'),
  voice: task('voice', { content: 'Say what you saw.', minDuration: 60_000 }),
  canvas: task('canvas', {
    width: 300,
    height: '0.5x',
    timeline: [
      { allowedKeys: ['f', 'j'], draw: '(ctx, w, h) => ctx.fillRect(w / 4, h / 4, w / 2, h / 2)' },
    ],
  }),
  dots: task('dots', {
    validKeys: ['ArrowLeft', 'ArrowRight'],
    correctResponse: 'ArrowLeft',
    duration: 0,
    fixationTime: 0,
    showFixation: true,
    showBorder: true,
    coherence: 0.9,
  }),
  fill: task('enter-fullscreen', { keepFullscreen: true }),
  filled: task('text', { content: 'This fills the screen.' }),
  unfill: task('exit-fullscreen'),
  end: task('prolific-ending', { prolificCode: 'ABC123' }),
}

test.group('Every component', () => {
  test('passes axe, does its job, and saves what its definition declares', async (context) => {
    const { assert } = context
    const outside = []
    const before = (page) =>
      page.on(
        'request',
        (request) =>
          /^http/.test(request.url()) &&
          !/localhost/.test(request.url()) &&
          outside.push(request.url())
      )
    const { page, study, storedOnce, clips } = await openStudy(context, COMPONENTS, { before })
    assert.deepEqual(
      (await study.read()).problems.map(({ message }) => message),
      ['No frame asks for consent.']
    )
    const faults = []
    const reach = async (name, shows) => {
      await drive(page, { until: (id) => id.endsWith(`-${name}`), patienceMs: 20_000 })
      await page.locator(shows).first().waitFor()
      faults.push(...(await faultsOf(page, `task-${name}`)))
    }

    await reach('text', 'h2')
    await reach('name', 'input')
    await page.getByLabel('What shall we call you?').fill('=1+1')
    await page.keyboard.press('Enter')
    await page.getByLabel('Rounds').fill('3')
    await press(page, 'Continue')
    assert.equal(await page.getByLabel('Name').inputValue(), '=1+1')
    await reach('settings', 'text=Take an even number.')
    await page.getByLabel('Rounds').fill('4')
    await press(page, 'Continue')

    await press(page, 'A box')
    await page.keyboard.press('ArrowRight')
    assert.isTrue(await page.getByRole('button', { name: 'Next' }).isDisabled())
    await reach('tutorial', 'text=That is not right.')
    await reach('survey', 'text=Do you have a pet?')
    await press(page, 'Next')
    await page.getByText('Response required.').waitFor()
    await page.getByText('yes', { exact: true }).click()
    await page.getByLabel('How many legs?').fill('4')
    await press(page, 'Next')
    await storedOnce((session) => session.exp_data['6-survey'])
    await page.reload()
    await press(page, 'Continue the study')
    await page.getByRole('button', { name: 'Record' }).waitFor()
    await press(page, 'Continue')
    await page.getByText('Response required.').waitFor()
    await press(page, 'Record')
    await page.getByText('0:01').waitFor()
    await press(page, 'Stop')
    await page.locator('audio').waitFor()
    faults.push(...(await faultsOf(page, 'task-survey-voice')))
    await press(page, 'Continue')

    await reach('microphone', 'meter')
    await reach('voice', 'text=Record')
    await press(page, 'Record')
    await press(page, 'Discard')
    await press(page, 'Record')
    await page.getByText('0:01').waitFor()
    await press(page, 'Pause')
    await reach('voice', 'text=The recording is short.')
    await press(page, 'Continue anyway')
    await reach('canvas', 'canvas')
    await reach('dots', 'canvas')
    await reach('fill', 'button')
    await press(page, 'Continue')
    await page.getByText('This fills the screen.').waitFor()
    await page.evaluate('document.exitFullscreen()')
    await page.getByRole('button', { name: 'Return to full screen' }).click()
    await page.locator('dialog').waitFor({ state: 'detached' })
    await reach('end', 'text=ABC123')
    assert.isNull(await page.evaluate('document.fullscreenElement'))

    const { exp_data: saved } = await storedOnce((session) => session.response.completed)
    for (const [index, [name, { kind }]] of Object.entries(COMPONENTS).entries())
      assert.isUndefined(FRAMES.get(kind).data.safeParse(saved[`${index}-${name}`]).error, name)
    const [row] = await tableOf(study, 'session')
    assert.containSubset(row, {
      name_value: "'=1+1",
      device_browser: 'Chrome',
      survey_frameType: 'yes',
      survey_legs: '4',
      fill_fullscreen: 'True',
    })
    assert.deepEqual(JSON.parse(row.tutorial_slides)[0].choices, [0, 1])
    assert.containSubset(await tableOf(study, 'storeui'), [{ rounds: '4', sound: 'False' }])

    // The discarded recording is not among them.
    const recordings = await clips()
    assert.deepEqual(
      recordings.map(({ name }) => name),
      [JSON.parse(row.survey_story).audioFile, row.voice_audioFile]
    )
    assert.approximately(recordings[1].seconds, row.voice_recordingDuration / 1000, 0.5)
    assert.deepEqual([...faults, ...outside], [])
  })

  test('a device that fails the check goes no further, and a phone answers by buttons', async (context) => {
    const frames = {
      dots: COMPONENTS.dots,
      device: task('device-check', {
        check: '(info, data) => !info.isMobile || !data[1].responseData.correct',
      }),
      never: task('text'),
    }
    const browser = {
      isMobile: true,
      hasTouch: true,
      viewport: { width: 360, height: 740 },
      userAgent: 'Mozilla/5.0 (Linux; Android 14) Chrome/130.0 Mobile Safari/537.36',
    }
    const { page, storedOnce } = await openStudy(context, frames, { browser })
    await page.locator('.task:not([data-waiting])').waitFor()
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/task-dots.phone.png` })
    await page.getByRole('button', { name: '←' }).tap()
    await page.getByText('cannot be done on this device').waitFor()
    const { exp_data: saved, response } = await storedOnce(
      (session) => session.exp_data['1-device']
    )
    context.assert.containSubset(saved, {
      '0-dots': { response: 'arrowleft', scale: 0.6 },
      '1-device': { passed: false, operatingSystem: 'Android' },
    })
    context.assert.isFalse(response.completed)
  })
})
