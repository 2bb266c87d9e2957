import { test } from '@japa/runner'
import { drive } from '#simulation/robot'
import { press } from '#tests/support/browser'
import { getFromHost } from '#tests/support/clients'
import { eventsIn, holdRequests, openStudy, timeOf } from '#tests/support/player'
import { text } from '#tests/support/studies'

const pictures = (more) => ({
  kind: 'exp-lookit-images-audio',
  baseDir: 'assets',
  images: [
    { id: 'a', src: 'a.png', position: 'left', feedbackText: 'Not that one' },
    { id: 'b', src: 'b.png', position: 'right', correct: true },
  ],
  ...more,
})
const film = (more) => ({
  kind: 'exp-lookit-video',
  baseDir: 'assets',
  videoTypes: ['mp4'],
  video: { source: 'film', position: 'fill' },
  doRecording: false,
  ...more,
})

test.group('Frames', () => {
  test('text keeps its formatting, and loses whatever would run', async (context) => {
    const { assert } = context
    const words =
      'Press <b>Next</b>, or read <a href="https://example.org">this</a>.\nSecond sentence.<img src=x onerror="window.ran=1"><script>window.ran=1</script>'
    const { page } = await openStudy(context, { a: text(words) })
    const prose = page.locator('.prose')
    assert.equal(await prose.innerText(), 'Press Next, or read this.\nSecond sentence.')
    assert.equal(await prose.locator('b').innerText(), 'Next')
    assert.equal(await prose.getByRole('link').getAttribute('href'), 'https://example.org')
    assert.isUndefined(await page.evaluate('window.ran'))
  })

  test('text stays harmless when the sanitiser cannot be fetched', async (context) => {
    const before = (page) =>
      page.route('**/parts/*.js', async (route) => {
        const reply = await getFromHost(route.request().url())
        return reply.text.includes('afterSanitizeAttributes') ? route.abort() : route.continue()
      })
    const { page } = await openStudy(
      context,
      {
        a: text('One <<b>img src=x onerror="window.ran=1"> <img src=x onerror="window.ran=1">two'),
      },
      { before }
    )
    context.assert.match(await page.locator('.prose').innerText(), /^One .*two$/)
    context.assert.equal(await page.locator('.prose *').count(), 0)
  })

  test('instructions wait for the audio that has to be played', async (context) => {
    const mediaBlock = {
      sources: [{ src: 'assets/mp3/beep.mp3', type: 'audio/mp3' }],
      mustPlay: true,
      warningText: 'Play it first',
    }
    const { page, finished } = await openStudy(context, {
      a: { kind: 'exp-lookit-instructions', blocks: [{ mediaBlock }] },
    })
    await press(page, 'Next')
    await page.getByText('Play it first').waitFor()
    await drive(page)
    context.assert.propertyVal(await finished(), 'completed', true)
  })

  test('no image, audio or timer starts until every image has loaded', async (context) => {
    const { assert } = context
    const { page, at, finished } = await openStudy(
      context,
      {
        start: text('Start'),
        trial: pictures({ audio: 'beep', durationSeconds: 1, autoProceed: true }),
      },
      { before: async (fresh) => (context.release = await holdRequests(fresh, '**/b.png')) }
    )
    await press(page, 'Next')
    await at('1-trial')
    await page.waitForTimeout(1200)
    assert.equal(await page.locator('.trial img, .trial audio').count(), 0)
    const released = Date.now()
    context.release()

    const {
      exp_data: { '1-trial': data },
    } = await finished()
    for (const name of ['displayImages', 'startAudio', 'startTimer'])
      assert.isAtLeast(timeOf(data, name), released)
    assert.isAtLeast(timeOf(data, 'endTimer') - timeOf(data, 'displayImages'), 990)
  })

  test('a correct choice can be required, with feedback on a wrong one', async (context) => {
    const { assert } = context
    const { page, finished } = await openStudy(context, {
      trial: pictures({ choiceRequired: true, correctChoiceRequired: true }),
    })
    await drive(page, { until: () => true })
    await page.getByRole('button', { name: 'Start' }).or(page.locator('[data-image=a]')).click()
    await page.locator('[data-image=a]').dispatchEvent('click')
    await page.getByText('Not that one').waitFor()
    await press(page, 'OK')
    assert.isTrue(await page.getByRole('button', { name: 'Next' }).isDisabled())
    await page.locator('[data-image=b]').click()
    await press(page, 'Next')
    const { exp_data: data } = await finished()
    assert.containSubset(data['0-trial'], { selectedImage: 'b', correctImageSelected: true })
    assert.includeMembers(eventsIn(data['0-trial']), [
      'clickImage',
      'dismissFeedback',
      'trialComplete',
    ])
  })

  test('a video plays as often as it has to', async (context) => {
    const { page, finished } = await openStudy(context, {
      start: text('Start'),
      film: film({ requireVideoCount: 3 }),
    })
    await drive(page)
    const {
      exp_data: { '1-film': data },
    } = await finished()
    context.assert.lengthOf(
      eventsIn(data).filter((name) => name === 'videoStarted'),
      3
    )
    context.assert.equal(data.videoShown, 'assets/mp4/film.mp4')
  })

  test('the pause video plays only during the pause, and the trial starts afresh', async (context) => {
    const { assert } = context
    const before = (page) =>
      page.addInitScript(
        `window.played = new Set(); addEventListener('play', (event) => played.add(event.target), true)`
      )
    const { page, at, storedOnce } = await openStudy(
      context,
      {
        start: text('Start'),
        film: film({
          video: { source: 'film', loop: true },
          requiredDuration: 60,
          pauseVideo: 'pause',
        }),
      },
      { before }
    )
    const playing = async (name) => {
      await page.waitForFunction(
        `[...played].some((media) => !media.paused && media.currentSrc.endsWith('${name}.mp4'))`
      )
      return page.evaluate(`[...played].filter((media) => !media.paused).length`)
    }
    await press(page, 'Next')
    assert.equal(await playing('film'), 1)
    await page.keyboard.press('Space')
    assert.equal(await playing('pause'), 1)
    await page.keyboard.press('Space')
    await at('1-film-repeat-1')
    assert.equal(await playing('film'), 1)
    const { exp_data: data } = await storedOnce((session) => session.exp_data['1-film'])
    assert.includeMembers(eventsIn(data['1-film']), ['pauseStudy', 'resumeStudy'])
  })

  test('a button returns to fullscreen, without a pause', async (context) => {
    const { page } = await openStudy(context, {
      start: text('Start'),
      film: film({ requiredDuration: 60, pauseWhenExitingFullscreen: false }),
    })
    await press(page, 'Next')
    await page.waitForFunction('document.fullscreenElement')
    await page.evaluate('document.exitFullscreen()')
    await press(page, 'Return to full screen')
    await page.getByRole('button', { name: 'Return to full screen' }).waitFor({ state: 'detached' })
    context.assert.isTrue(await page.evaluate('Boolean(document.fullscreenElement)'))
    context.assert.equal(await page.locator('main').getAttribute('data-frame'), '1-film')
  })
})
