import { test } from '@japa/runner'
import { drive } from '#simulation/robot'
import { portal } from '#tests/support/portal'
import { press } from '#tests/support/browser'
import { EXIT, holdRequests, openStudy } from '#tests/support/player'
import { text } from '#tests/support/studies'

const survey = {
  kind: 'exp-lookit-survey',
  formSchema: {
    schema: { properties: { colour: { type: 'string', title: 'Colour', required: true } } },
  },
}

test.group('The player saves', () => {
  test('every frame, in order, while the server is slow, and leaves only once it has them', async (context) => {
    const { assert } = context
    const { page, at, finished } = await openStudy(
      context,
      { a: text('a'), b: text('b'), c: text('c') },
      { exit_url: `${portal.url}/login/` }
    )
    const release = await holdRequests(page, '**/events')
    for (const id of ['0-a', '1-b', '2-c']) await at(id).then(() => press(page, 'Next'))
    await page.getByText('Sending the last of your session').waitFor()
    await page.waitForTimeout(500)
    assert.include(page.url(), '/experiments/')

    release()
    const session = await finished()
    assert.deepEqual(session.response.sequence, ['0-a', '1-b', '2-c'])
    assert.deepEqual(Object.keys(session.exp_data), ['0-a', '1-b', '2-c'])
    assert.isTrue(session.completed)
    assert.equal(
      page.url(),
      `${portal.url}/login/?child=${session.child.hashed_id}&response=${session.id}`
    )
  })

  test('a changed answer beside the first, after Previous', async (context) => {
    const { assert } = context
    const { page, at, storedOnce } = await openStudy(context, { survey, text: text('t') })
    await press(page, 'Next')
    await page.getByText('Please answer this question.').waitFor()
    await page.getByLabel('Colour').fill('red')
    await press(page, 'Next')
    await press(page, 'Previous')
    await at('0-survey-repeat-1')
    assert.equal(await page.getByLabel('Colour').inputValue(), 'red')
    await page.getByLabel('Colour').fill('blue')
    await press(page, 'Next')

    const { exp_data: data } = await storedOnce((session) => session.exp_data['0-survey-repeat-1'])
    assert.deepEqual(
      [data['0-survey'].formData, data['0-survey-repeat-1'].formData],
      [{ colour: 'red' }, { colour: 'blue' }]
    )
  })

  test('answers that were unsent at a reload, once each', async (context) => {
    const { assert } = context
    const { page, at, finished, events } = await openStudy(context, {
      survey,
      b: text('b'),
      c: text('c'),
    })
    await page.route('**/events', (route) =>
      route.request().method() === 'POST' ? route.abort() : route.continue()
    )
    await page.getByLabel('Colour').fill('green')
    await press(page, 'Next')
    await at('1-b')
    await page.reload()
    await press(page, 'Continue the study')
    await at('1-b')
    await page.unrouteAll()
    await drive(page)

    const session = await finished()
    assert.equal(session.exp_data['0-survey'].formData.colour, 'green')
    const log = await events()
    assert.deepEqual(
      log.filter(({ type }) => type === 'frame').map(({ frame }) => frame),
      ['0-survey', '1-b', '2-c']
    )
  })

  test('what a closed tab left, when the study is next opened', async (context) => {
    const { page, at, storedOnce } = await openStudy(context, { survey, b: text('b') })
    await page.route('**/events', (route) => route.abort())
    await page.getByLabel('Colour').fill('amber')
    await press(page, 'Next')
    await at('1-b')
    const [address] = page.url().split('#')
    const next = await page.context().newPage()
    await page.close()
    await next.goto(address)
    const session = await storedOnce(({ exp_data: data }) => data['0-survey'])
    context.assert.equal(session.exp_data['0-survey'].formData.colour, 'amber')
  })

  test('from one tab only', async (context) => {
    const { page } = await openStudy(context, { a: text('a') })
    const second = await page.context().newPage()
    await second.goto(page.url())
    context.assert.match(await second.locator('[data-stuck]').innerText(), /open in another tab/)
  })

  test('a withdrawal after leaving early, and keeps it through a reload', async (context) => {
    const { assert } = context
    const { page, at, finished } = await openStudy(context, {
      a: text('a'),
      b: text('b'),
      exit: EXIT,
    })
    await page.keyboard.press('F1')
    await page.getByRole('button', { name: 'Leave', exact: true }).click()
    await at('2-exit')
    await page.getByLabel('When was the participant born?').fill('2022-05-04')
    await page.getByLabel('Withdraw my recordings').check()
    await press(page, 'Send')
    await press(page, 'Withdraw them')
    await page.getByText('Thank you!').waitFor()
    await page.reload()
    await press(page, 'Continue the study')
    await press(page, 'Finish')

    const session = await finished()
    assert.containSubset(session, {
      withdrawn: true,
      completed: true,
      exp_data: { '2-exit': { birthDate: '2022-05-04T00:00:00.000Z' } },
    })
    assert.deepEqual(session.response.sequence, ['2-exit'])
  })

  test('the answers before a script fails, and says what failed', async (context) => {
    const { page, storedOnce } = await openStudy(context, {
      survey: { ...survey, selectNextFrame: 'function () { return oops }' },
    })
    await page.getByLabel('Colour').fill('teal')
    await press(page, 'Next')
    context.assert.match(
      await page.locator('[data-stuck]').innerText(),
      /selectNextFrame .* oops is not defined/
    )
    await storedOnce(({ exp_data: data }) => data['0-survey']?.formData.colour === 'teal')
  })
})
