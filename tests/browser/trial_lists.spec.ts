import { test } from '@japa/runner'
import { drive } from '#simulation/robot'
import { faultsOf, press } from '#tests/support/browser'
import { openStudy } from '#tests/support/player'
import { choice, lines, slider, tableOf, trialOf } from '#tests/support/tasks'

const LIST = { trials: { kind: 'choice', sampler: 'trial-list' } }
const ranking = {
  type: 'ranking',
  tag: 'order',
  prompt: 'Rank them',
  option: ['A', 'B', 'C'],
  required: true,
}

async function pointOn(locator, share) {
  const { x, y, width, height } = await locator.boundingBox()
  return [x + 14 + share * (width - 28), y + height / 2]
}

test.group('Trial lists in the player', () => {
  test('a required slider takes keys, a tap or a click on its handle, and blocks when untouched', async (context) => {
    const { assert } = context
    const frames = Object.fromEntries(
      ['keys', 'click', 'end', 'tap'].map((id) => [
        id,
        trialOf(slider({}, id === 'end' ? { default_value: 0 } : {})),
      ])
    )
    const { page, at, finished } = await openStudy(context, frames, { browser: { hasTouch: true } })
    const input = page.getByRole('slider')

    await input.waitFor()
    await press(page, 'Next')
    await page.getByText('Please answer this question.').waitFor()
    await page.locator('.query:focus').waitFor()
    await page.keyboard.press('Tab')
    await press(page, 'Next')
    assert.equal(await page.locator('main').getAttribute('data-frame'), '0-keys')
    await page.locator('.query:focus').waitFor()
    for (const key of ['Tab', 'ArrowRight', 'ArrowRight', 'Tab', 'Enter'])
      await page.keyboard.press(key)

    await at('1-click')
    await page.mouse.click(...(await pointOn(input, 0.5)))
    await press(page, 'Next')
    await at('2-end')
    await input.press('ArrowLeft')
    await press(page, 'Next')
    await at('3-tap')
    await page.touchscreen.tap(...(await pointOn(input, 0.8)))
    await press(page, 'Next')

    const values = Object.values((await finished()).exp_data).map(
      ({ answers }) => answers.rating.value
    )
    assert.deepEqual(values.slice(0, 3), [52, 50, 0])
    assert.approximately(values[3], 80, 1)
  })

  test('a ranking moves by keys, taps and dragging, and a slider collects its clicks', async (context) => {
    const frames = {
      keys: trialOf(ranking),
      touch: trialOf(
        ranking,
        slider({}, { num_clicks: 3 }),
        slider({ tag: 'other', unsure_option: 'No idea' })
      ),
    }
    const { page, at, finished } = await openStudy(context, frames, {
      browser: { hasTouch: true, viewport: { width: 400, height: 1000 } },
    })
    await press(page, 'Next')
    await page.getByText('Please answer this question.').waitFor()
    await page.getByRole('button', { name: 'Move down A' }).focus()
    for (const key of ['Enter', 'Enter', 'Enter']) await page.keyboard.press(key)
    await press(page, 'Next')

    await at('1-touch')
    await page.getByRole('button', { name: 'Move up B' }).tap()
    const [from, to] = [
      await page.locator('.grip').last().boundingBox(),
      await page.locator('.grip').first().boundingBox(),
    ]
    const touch = await page.context().newCDPSession(page)
    for (const [type, y] of [
      ['touchStart', from.y + 20],
      ['touchMove', from.y - 20],
      ['touchMove', to.y],
      ['touchEnd'],
    ])
      await touch.send('Input.dispatchTouchEvent', {
        type,
        touchPoints: y ? [{ x: from.x + 10, y }] : [],
      })
    const input = page.getByRole('slider').first()
    for (const share of [0.1, 0.9]) await page.mouse.click(...(await pointOn(input, share)))
    await press(page, 'Undo')
    await page.getByLabel('No idea').check()
    await input.press('Enter')
    await press(page, 'Next')
    await page.getByText('Please answer this question.').waitFor()
    for (const key of ['Home', 'Enter']) await input.press(key)
    await press(page, 'Next')

    const { exp_data: saved } = await finished()
    context.assert.deepEqual(saved['0-keys'].answers.order.value, [1, 2, 0])
    context.assert.containSubset(saved['1-touch'].answers, {
      rating: { value: [10, 90, 0] },
      other: { value: null, unsure: true },
    })
    context.assert.deepEqual(saved['1-touch'].answers.order.value, [2, 1, 0])
  })

  test('instructions, practice, a quiz and a trial of every query run, and save what was shown', async (context) => {
    const { assert } = context
    const labels = [
      { value: 1, label: 'Not at all' },
      { value: 4, label: 'Some' },
      { value: 7, label: 'Very much' },
    ]
    const queries = [
      { type: 'text-instruction', prompt: 'Read this <icon>assets/img/a.png</icon> first.' },
      choice({ randomize_order: true }),
      {
        type: 'multi-select',
        tag: 'likes',
        prompt: 'Which do you like?',
        options: ['Tea', 'Milk'],
      },
      slider(
        { unsure_option: 'No idea' },
        {
          labels: [
            { value: 0, label: 'None' },
            { value: 100, label: 'All' },
          ],
        }
      ),
      slider(
        { type: 'multi-slider', tag: 'each', option: ['X', 'Y', 'Z'], sampling_size: 2 },
        { min: 1, max: 7, default_value: 4, labels, show_label_values: true }
      ),
      { type: 'textbox', tag: 'why', prompt: 'Why?' },
      ranking,
    ]
    const stimuli = [
      {
        input_type: 'img',
        title: 'Two pictures',
        media_url: ['assets/img/a.png', 'assets/img/b.png'],
        width: 90,
        dimension: [{ width: 120, height: 40 }],
      },
      { input_type: 'video', media_url: 'assets/mp4/film.mp4', width: 200 },
      { input_type: 'img', media_url: 'assets/gone.png' },
      { input_type: 'text', text: 'A <b>story</b>.<img src=x alt="" onerror="window.ran = true">' },
    ]
    const files = {
      'trial.jsonl': lines([
        { id: 'main_1', stimuli, queries, delay: 600 },
        { id: 'easy', queries: [choice({ answer: 0 })] },
      ]),
      'instruction.jsonl': lines([
        { id: 'intro', type: 'instruction', text: 'Welcome', media_url: 'assets/img/a.png' },
        { id: 'try', type: 'test_trial', stimuli_id: 'easy', feedback: 'Cats purr.' },
        {
          id: 'quiz',
          type: 'comprehension_check',
          queries: [{ prompt: 'Ready?', option: ['No', 'Yes'], answer: 1 }],
        },
      ]),
      'config.json': { experimentFlow: { blocks: [['intro', 'try', 'quiz'], ['main_1']] } },
    }
    const { page, study, at, finished } = await openStudy(context, LIST, { files })
    await page.getByText('Welcome').waitFor()
    const faults = await faultsOf(page, 'list-instruction')
    await press(page, 'Next')
    await page.getByLabel('Dog').check()
    await press(page, 'Next')
    await page.getByText('Cats purr.').waitFor()
    // Whoever reloads after seeing the feedback cannot answer afresh.
    await page.waitForResponse(/events$/, { timeout: 300 }).catch(() => {})
    await page.reload()
    await press(page, 'Continue the study')
    await page.getByText('That is not right.').waitFor()
    await press(page, 'Next')

    await page.getByLabel('No', { exact: true }).check()
    await press(page, 'Check my answers')
    await page.getByText('Please change the answers').waitFor()
    faults.push(...(await faultsOf(page, 'list-quiz')))
    await page.getByLabel('Yes').check()
    await press(page, 'Check my answers')
    await press(page, 'Next')

    await at('3-main_1')
    await page.getByText('could not be loaded').waitFor()
    assert.equal(await page.locator('.query').count(), 0)
    await page.locator('.query').first().waitFor()
    const boxes = () =>
      Promise.all(['.shown', '.query'].map((name) => page.locator(name).first().boundingBox()))
    const [left, right] = await boxes()
    assert.isAbove(right.x, left.x + left.width)
    assert.deepEqual(
      await page.locator('.row > *:not(p)').evaluateAll((all) => all.map((one) => one.offsetWidth)),
      [120, 90, 200]
    )
    const pets = await page.locator('[data-query="2"] label').allInnerTexts()
    assert.equal(await page.getByRole('slider').count(), 3)
    assert.isUndefined(await page.evaluate('window.ran'))
    faults.push(...(await faultsOf(page, 'list-trial')))
    await page.setViewportSize({ width: 360, height: 740 })
    const [above, below] = await boxes()
    assert.isAbove(below.y, above.y + above.height)
    await drive(page)

    const { exp_data: saved } = await finished()
    assert.containSubset(saved['1-try'], {
      role: 'practice',
      answers: { pet: { value: 1, correct: false } },
    })
    assert.containSubset(saved['2-quiz'], {
      attempts: 2,
      answers: { query_1: { value: 0, correct: false } },
    })
    const { answers, rt, missingMedia, frameDuration } = saved['3-main_1']
    assert.deepEqual(
      answers.pet.shown.map((index) => answers.pet.options[index]),
      pets
    )
    assert.deepEqual(missingMedia, ['assets/gone.png'])
    assert.isAtMost(rt, frameDuration * 1000 - 600)
    assert.isAtLeast(rt, answers.order.rt)
    const rows = (await tableOf(study, 'trials')).filter(
      ({ trial_name: name }) => name === 'main_1'
    )
    assert.deepEqual(
      rows.map(({ tag }) => tag),
      ['pet', 'likes', 'likes', 'rating', 'each', 'each', 'why', 'order', 'order', 'order']
    )
    assert.isTrue(rows.every(({ value }) => value !== ''))
    assert.deepEqual(faults, [])
  })
})
