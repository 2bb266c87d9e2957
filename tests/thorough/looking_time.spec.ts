import { test } from '@japa/runner'
import { press } from '#tests/support/browser'
import { GALLERY } from '#tests/support/gallery'
import { eventsIn, openStudy } from '#tests/support/player'
import { text } from '#tests/support/studies'

const controlled = (more) => ({
  ...GALLERY['exp-lookit-images-audio-infant-control'],
  durationSeconds: 60,
  lookawayThreshold: 1,
  ...more,
})
const times = (data, name) =>
  data.eventTimings
    .filter(({ eventType }) => eventType.endsWith(`:${name}`))
    .map(({ monotonicTime }) => monotonicTime)

async function lookAway(page, ms) {
  await page.keyboard.down('p')
  await page.waitForTimeout(ms)
  await page.keyboard.up('p')
}

test.group('Looking-time frames', () => {
  test('looks away add up, or do not, and the parent can end or pause a trial', async (context) => {
    const { assert } = context
    const frames = {
      start: text('Start'),
      total: controlled(),
      continuous: controlled({ lookawayType: 'continuous', lookawayThreshold: 3 }),
      paused: controlled({ frameOffsetAfterPause: 1 }),
    }
    const { page, finished } = await openStudy(context, frames)
    const measuring = (id) => page.locator(`[data-frame="${id}"] .guide`).waitFor()
    await press(page, 'Next')
    await measuring('1-total')
    await lookAway(page, 400)
    await page.waitForTimeout(300)
    await page.keyboard.down('p')
    await measuring('2-continuous')
    await page.keyboard.up('p')
    for (let look = 0; look < 4; look++) await lookAway(page, 800)
    await page.keyboard.press('q')
    await measuring('3-paused')
    await page.keyboard.press('Space')
    await press(page, 'Resume')

    const { exp_data: data } = await finished()
    assert.deepEqual(
      ['1-total', '2-continuous', '3-paused'].map((id) => data[id].trialEndReason),
      ['lookaway', 'parentEnded', 'pause']
    )
    const total = data['1-total']
    const [[start], [first, second], [back], [end]] = [
      'parentControlPeriodStart',
      'lookawayStart',
      'lookawayEnd',
      'lookawayEndedTrial',
    ].map((name) => times(total, name))
    assert.isAtLeast(back - first + (end - second), 950)
    assert.approximately(total.totalLookingTime * 1000, first - start + (second - back), 150)
  })

  test('a paused test shows the alternate video, and a second pause skips it', async (context) => {
    const { assert } = context
    const trial = {
      ...GALLERY['exp-lookit-composite-video-trial'],
      calibrationLength: 0,
      announceLength: 0,
      audioSources: [],
      introSources: [],
      testLength: 60,
    }
    const { page, finished } = await openStudy(context, { start: text('Start'), trial })
    await press(page, 'Next')
    for (const name of ['film', 'pause']) {
      await page.waitForFunction(
        `(({ currentSrc, currentTime } = {}) => currentSrc?.endsWith('${name}.mp4') && currentTime > 0.2)(document.querySelector('.room video') ?? undefined)`
      )
      await page.keyboard.press('Space')
      await press(page, 'Resume')
    }
    const { exp_data: data } = await finished()
    assert.deepEqual(Object.keys(data), ['0-start', '1-trial', '1-trial-repeat-1'])
    assert.includeMembers(eventsIn(data['1-trial-repeat-1']), ['startAlternateVideo', 'pauseVideo'])
  })

  test('change detection alternates its lists, each side at its own pace', async (context) => {
    const lists = {
      leftImagesA: ['a.png'],
      leftImagesB: ['b.png'],
      rightImagesA: ['a.png'],
      rightImagesB: ['a.png'],
    }
    const trial = {
      kind: 'exp-lookit-change-detection',
      baseDir: 'assets',
      ...lists,
      doRecording: false,
      trialLength: 2.4,
      displayMsLeftA: 800,
    }
    const { page, finished } = await openStudy(context, { start: text('Start'), trial })
    await press(page, 'Next')
    const {
      exp_data: { '1-trial': data },
    } = await finished()
    const lefts = data.eventTimings
      .flatMap(({ left }) => left ?? [])
      .filter((left, index, all) => left !== all[index - 1])
    context.assert.deepEqual(
      lefts.slice(0, 3),
      ['a', 'b', 'a'].map((name) => `assets/img/${name}.png`)
    )
    context.assert.includeMembers(eventsIn(data), ['clearImageLeft', 'clearImageRight'])
  })
})
