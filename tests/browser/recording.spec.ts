import { test } from '@japa/runner'
import { drive } from '#simulation/robot'
import { press } from '#tests/support/browser'
import { CONSENT, openStudy, watchCamera } from '#tests/support/player'
import { text } from '#tests/support/studies'

const trial = (more = {}) => ({
  kind: 'exp-lookit-images-audio',
  baseDir: 'assets',
  images: [{ src: 'a.png', position: 'fill' }],
  ...more,
})

test.group('The player records', () => {
  test('one consent clip, however early Record is clicked', async (context) => {
    const { assert } = context
    const before = async (page) => {
      await watchCamera(page)
      await page.addInitScript(
        'window.cameraGate = new Promise((resolve) => (window.startCamera = resolve))'
      )
    }
    const { page, finished, clips } = await openStudy(context, { consent: CONSENT }, { before })
    await page.getByRole('button', { name: 'Record' }).click({ force: true })
    await page.evaluate('startCamera()')
    await drive(page)

    const session = await finished()
    const [clip, ...others] = await clips()
    assert.isEmpty(others)
    assert.containSubset(clip, {
      consent: true,
      finished: true,
      name: session.exp_data['0-consent'].videoId,
    })
    assert.deepEqual(clip.streams, ['audio', 'video'])
    assert.isAbove(clip.seconds, 1.5)
    assert.include(session.exp_data['0-consent'].consentFormText, 'To test the player.')
  })

  test('and stays on consent until the server has the clip', async (context) => {
    const { assert } = context
    const { page, at, clips, events } = await openStudy(context, {
      consent: CONSENT,
      after: text('After'),
    })
    await page.route('**/recordings/**', (route) => route.fulfill({ status: 503 }))
    await press(page, 'Record')
    await press(page, 'Stop')
    await page.getByLabel('Your clip').evaluate((video) => video.play())
    await press(page, 'Next')
    await page.getByText('Your clip has not been received yet.').waitFor()
    assert.notDeepInclude(
      (await events()).map(({ type }) => type),
      'consent'
    )

    const retry = page.getByRole('button', { name: 'Try again' })
    await retry.click()
    await page.unrouteAll()
    await at('1-after')
    assert.containSubset(await clips(), [{ finished: true, streams: ['audio', 'video'] }])
    assert.lengthOf(await clips(), 1)
  })

  test('up to the moment the camera is lost, and says so', async (context) => {
    const { assert } = context
    const frames = {
      one: trial({ startSessionRecording: true, durationSeconds: 1.5, autoProceed: true }),
      two: trial(),
      three: trial({ endSessionRecording: true }),
    }
    const { page, at, finished, clips, events } = await openStudy(context, frames, {
      before: watchCamera,
    })
    await drive(page, { until: (id) => id === '1-two' })
    await page.evaluate(
      `window.cameraGate = Promise.reject(new DOMException('Gone', 'NotFoundError')); cameraGate.catch(() => {}); streams[0].getVideoTracks()[0].stop()`
    )
    await page.getByText('The camera has stopped').waitFor()
    await press(page, 'Next')
    await at('2-three')
    await drive(page)

    const { exp_data: data } = await finished()
    assert.containSubset(await events(), [
      { type: 'global', event: { eventType: 'cameraLost', frame: '1-two' } },
    ])
    const [clip] = await clips()
    assert.isAbove(clip.seconds, 1)
    assert.equal(data['0-one'].eventTimings.at(-1).sessionVideoId, clip.name)
    assert.notInclude(JSON.stringify(data['2-three']), 'sessionVideoId')
  })

  test('nothing when the camera is refused, and says how to allow it', async (context) => {
    const before = async (page) => {
      await watchCamera(page)
      await page.addInitScript(
        `window.cameraGate = Promise.reject(new DOMException('No', 'NotAllowedError')); cameraGate.catch(() => {})`
      )
    }
    const { page } = await openStudy(context, { camera: { kind: 'exp-video-config' } }, { before })
    await page.getByText('The browser is blocking the camera').waitFor()
    context.assert.isTrue(await page.getByRole('button', { name: 'Next' }).isDisabled())
    await page.evaluate('cameraGate = null')
    await press(page, 'Try again')
    await page.locator('[data-next]:enabled').waitFor()
  })
})

test('a browser that has only MP4, as Safari does, leaves a video that knows its length', async (context) => {
  const before = (page) =>
    page.addInitScript(`MediaRecorder.isTypeSupported = (type) => type === 'video/mp4'`)
  const { page, finished, clips } = await openStudy(context, { consent: CONSENT }, { before })
  await drive(page)
  await finished()
  const [clip] = await clips()
  context.assert.containSubset(clip, {
    type: 'video/mp4',
    streams: ['audio', 'video'],
    complaints: '',
  })
  context.assert.isAbove(clip.declared, 1.5)
})
