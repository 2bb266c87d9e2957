import { test } from '@japa/runner'
import { FRAMES } from '#protocol/frames/index'
import { drive } from '#simulation/robot'
import { faultsOf } from '#tests/support/browser'
import { EXPECTED_EVENTS, GALLERY } from '#tests/support/gallery'
import { eventsIn, openStudy } from '#tests/support/player'

/** Without the parameters that end it, a timed frame stays on the screen to be looked at. */
const STILL = {
  durationSeconds: 999,
  requiredDuration: 999,
  trialLength: 999,
  testLength: 999,
  displayMs: 999_000,
}

test.group('Every kind of frame', () => {
  test('runs to its end, and saves what its definition declares', async (context) => {
    const { assert } = context
    const { page, study, finished, clips } = await openStudy(context, GALLERY)
    assert.deepEqual(await study.read().then(({ problems }) => problems), [])
    await drive(page, { patienceMs: 20_000 })

    const { exp_data: saved, response } = await finished()
    const kinds = Object.keys(GALLERY)
    assert.deepEqual(
      response.sequence,
      kinds.map((kind, index) => `${index}-${kind}`)
    )
    for (const [index, kind] of kinds.entries()) {
      const data = saved[`${index}-${kind}`]
      assert.isUndefined(FRAMES.get(kind).data.safeParse(data).error, kind)
      assert.includeMembers(eventsIn(data), EXPECTED_EVENTS[kind], kind)
      const times = data.eventTimings.map(({ monotonicTime }) => monotonicTime)
      assert.deepEqual(
        times,
        times.toSorted((a, b) => a - b),
        kind
      )
    }
    assert.containSubset(saved['4-exp-lookit-survey-consent'], { answer_agree: true })
    assert.oneOf(saved['4-exp-lookit-survey-consent'].answer_2, ['Yes', 'No'])

    const recordings = await clips()
    const spanning = recordings.find(
      ({ frame }) => frame === '14-exp-lookit-start-recording-multiframe'
    )
    assert.equal(saved['16-exp-lookit-video'].eventTimings[0].sessionVideoId, spanning.name)
    assert.isNull(saved['16-exp-lookit-video'].videoId)
    for (const { seconds, declared, frame } of recordings)
      assert.approximately(declared, seconds, 0.5, frame)
  }).timeout(180_000)

  test('passes axe, wide and narrow', async (context) => {
    // It passes at once, and looks like the frame that starts a recording.
    const kinds = Object.keys(GALLERY).filter((kind) => kind !== 'exp-lookit-stop-recording')
    const still = (kind) => ({
      ...GALLERY[kind],
      ...STILL,
      ...(kind.endsWith('calibration') && { calibrationLength: 999_000 }),
      ...(kind.includes('composite') && { calibrationLength: 0 }),
    })
    // One session for each kind, whose plan starts at the frame that the page asks for.
    const menu = {
      kind: 'exp-frame-select',
      frameOptions: kinds.map(still),
      generateProperties: `() => ({ whichFrames: Number(new URLSearchParams(location.search).get('n')) })`,
    }
    const before = (page) =>
      page.addInitScript(`Element.prototype.requestFullscreen = () => Promise.reject()
        if (location.search.includes('nocamera')) navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException('', 'NotFoundError'))`)
    const { page } = await openStudy(context, { menu }, { before })
    const [address] = page.url().split('#')

    const faults = []
    for (const [index, kind] of kinds.entries()) {
      const noCamera = kind === 'exp-lookit-start-recording' ? '&nocamera' : ''
      await page.goto(`${address}?n=${index}${noCamera}`)
      await page.locator('[data-frame]').waitFor()
      context.assert.equal(await page.evaluate('studyhallFrame.kind'), kind)
      if ('pauseKey' in FRAMES.get(kind).parameters.shape) {
        await page
          .locator('.room, .cover [data-todo]')
          .first()
          .click({ position: { x: 5, y: 5 } })
        await page.locator('.room :is(img, video, polygon)').first().waitFor()
      }
      faults.push(...(await faultsOf(page, kind)))
    }
    context.assert.deepEqual(faults, [])
  }).timeout(240_000)
})
