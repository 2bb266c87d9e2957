import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { packagePath } from '#start/paths'
import { faultsOf, openPage, press, signIn } from '#tests/support/browser'
import { studyhall } from '#tests/support/cli'
import { serverWith } from '#tests/support/game'
import { deltaTo, newName, rowsIn } from '#tests/support/live'
import { PASSWORD } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually, folderWith, zipOfFolder, zipWith } from '#tests/support/scratch'
import { protocolOf, studyIn, text } from '#tests/support/studies'

const at = (page, name) => page.locator(`[data-page="${name}"]`).waitFor()
const example = (name) => zipOfFolder(packagePath('examples', name))

const EVERY_FIELD = serverWith(`
  const choices = [[1, 'Tea'], [2, 'Coffee'], [3, 'Water']]
  export default defineServer({ pages: [
    groupCreatingWait('Alone', { groupSize: 1 }),
    page('Fields', { title: 'Every field', timeout: 900, chat: true, jsVars: () => ({ start: 20 }),
      template: markup\`<p>The count is <output id="count"></output>.</p>\`,
      live: { add(me, { to }) { notify(me, 'count', to + 1) } },
      script({ root, vars, call, on }) {
        on('count', (count) => (root.querySelector('#count').textContent = count))
        call('add', { to: vars.start })
      },
      fields: {
        words: field.string({ label: 'Words', hint: 'Any will do.' }), story: field.textArea({ label: 'Story', optional: true }),
        mail: field.email({ label: 'Mail' }), iban: field.iban({ label: 'IBAN' }), bic: field.bic({ label: 'BIC' }),
        day: field.date({ label: 'Day' }), agreed: field.boolean({ label: 'I agree' }), scan: field.file({ label: 'Scan' }),
        whole: field.integer({ label: 'Whole', min: 0 }), price: field.decimal({ label: 'Price' }), ratio: field.float({ label: 'Ratio' }),
        share: field.decimalRange({ label: 'Share', min: 0, max: 1, step: 0.1 }), level: field.floatRange({ label: 'Level', min: 0, max: 9, anchoring: false }),
        drink: field.radio({ label: 'Drink', choices }), other: field.select({ label: 'Other', choices }),
        liking: field.likert({ label: 'Liking', minLabel: 'Not at all', maxLabel: 'Very much' }), both: field.boundedChoice({ label: 'Two drinks', choices, min: 2, max: 2 }),
      },
      handleStealthFields(me, { scan }) { me.bytes = scan.size } }),
    page('Timed', { timeout: 900, fields: { draft: field.string({ label: 'Draft' }) } }),
    page('Broken', { template: (me) => me.nothing.here }),
  ] })`)

test.group('Live studies in browsers', () => {
  test('three browsers wait in a room, play public goods, and are watched from the monitor', async (context) => {
    const { assert } = context
    const study = await studyIn('active', {
      upload: await example('public-goods'),
      name: 'The common pot',
    })
    const [admin, ...pages] = [
      await openPage(context),
      await openPage(context),
      await openPage(context),
      await openPage(context),
    ]
    const name = newName()
    await signIn(admin, portal.url, study.owner.email, PASSWORD)
    await admin.goto(`${portal.url}${study.page}live/`)
    await admin.getByLabel('Name').fill(name)
    await admin.getByLabel('Labels', { exact: true }).fill('A1\nA2\nA3')
    await press(admin, 'Make the room')
    const url = await admin.locator('code.secret').innerText()

    await pages[0].goto(url)
    await pages[0].getByLabel('Access code').fill('a1')
    await press(pages[0], 'Join')
    await pages[0].getByText('is not right').waitFor()
    const faults = await faultsOf(pages[0], 'live-welcome')
    await pages[0].getByLabel('Access code').fill('A1')
    await press(pages[0], 'Join')
    for (const number of [2, 3]) await pages[number - 1].goto(`${url}?label=A${number}`)
    for (const label of ['A1', 'A2', 'A3'])
      await admin.locator('.present').getByText(label).waitFor()
    faults.push(
      ...(await faultsOf(pages[0], 'live-waiting-room')),
      ...(await faultsOf(admin, 'live-room'))
    )

    await press(admin, 'Open the room')
    for (const page of pages) await at(page, 'Contribute')
    const give = async (page, amount) => {
      await page.getByLabel('How many points').fill(amount)
      await press(page, 'Next')
    }
    await give(pages[0], '11')
    await pages[0].getByText('Please enter 10 or less.').waitFor()
    await give(pages[0], '0')
    await give(pages[1], '5')
    await at(pages[0], 'Everyone')
    faults.push(...(await faultsOf(pages[0], 'live-wait')))

    await admin.reload()
    await press(admin, 'Open the monitor')
    await admin.getByText('2 waiting', { exact: true }).waitFor()
    await admin.getByRole('checkbox', { name: 'A3' }).check()
    await admin.getByLabel('Message').fill('Take your <time>')
    await press(admin, 'Send')
    await pages[2].getByText('Take your <time>').waitFor()
    faults.push(...(await faultsOf(admin, 'live-monitor')))
    await admin.getByRole('checkbox', { name: 'A1' }).check()

    await pages[2].reload()
    await press(pages[2], 'Continue the study')
    await give(pages[2], '10')
    for (const [index, payoff] of ['17.5', '12.5', '7.5'].entries()) {
      await pages[index].getByText(`${payoff} points`, { exact: true }).waitFor()
      await press(pages[index], 'Next')
      await pages[index].waitForURL(/finished/)
    }
    await admin.getByText('3 finished', { exact: true }).waitFor()
    assert.isTrue(await admin.getByRole('checkbox', { name: 'A1' }).isChecked())
    await admin.getByRole('link', { name: 'Values', exact: true }).first().click()
    await admin.getByText('server.ts:').first().waitFor()
    faults.push(...(await faultsOf(admin, 'live-history')))
    await admin.goto(`${portal.url}${study.page}live/`)
    faults.push(...(await faultsOf(admin, 'live-tab')))

    const rows = rowsIn(await study.owner.get(`${study.path}/exports/latest/player.csv`))
    assert.sameDeepMembers(
      rows.map((row) => [row.label, row.contribution, row.payoff]),
      [
        ['A1', '0', '17.5'],
        ['A2', '5', '12.5'],
        ['A3', '10', '7.5'],
      ]
    )
    assert.deepEqual(
      (await study.responses()).map(({ response }) => response.completed),
      [true, true, true]
    )
    assert.deepEqual(faults, [])
  })

  test('among other frames: every field, a script, chat, a deadline, a fault and an exit', async (context) => {
    const { assert } = context
    const protocol = protocolOf({
      before: text('Before'),
      game: { kind: 'exp-live' },
      after: text('After'),
    })
    const study = await studyIn('active', {
      upload: await zipWith({ 'server.ts': EVERY_FIELD, 'protocol.json': protocol }),
    })
    const {
      sname,
      players: [{ url, uname }],
    } = await study.owner.must('POST', 'sessions', { config: study.id, n_players: 1 })
    const stepIn = (action, more?) =>
      study.owner.must('POST', `sessions/${sname}/players/${action}`, { unames: [uname], ...more })
    const page = await openPage(context)
    await page.goto(url)
    await press(page, 'Next')
    await page.locator('#count').getByText('21').waitFor()
    await page.getByLabel('Message to your group').fill('<b>Hello</b>')
    await press(page, 'Send')
    await page.getByRole('log').getByText('<b>Hello</b>').waitFor()
    await press(page, 'Next')
    await page.getByText('Please choose at least 2.').waitFor()
    const faults = await faultsOf(page, 'live-fields')

    const typed = {
      Words: 'Some',
      Mail: 'a@example.org',
      IBAN: 'GB82WEST12345698765432',
      BIC: 'TESTGB2L',
      Day: '2030-01-02',
      Whole: '3',
      Price: '1,50',
      Ratio: '-0.25',
      Share: '0.3',
      Level: '4',
    }
    for (const [label, value] of Object.entries(typed))
      await page.getByLabel(label, { exact: true }).fill(value)
    for (const box of [
      'agreed]',
      'drink][value="2"]',
      'liking][value="7"]',
      'both][value="1"]',
      'both][value="3"]',
    ])
      await page.locator(`[name=${box}`).check()
    await page.getByLabel('Other').selectOption('Water')
    await page
      .getByLabel('Scan')
      .setInputFiles({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('12345') })
    await press(page, 'Next')
    await page.getByLabel('Draft').fill('Unsent')
    const { data: seats } = await study.owner.must('GET', `sessions/${sname}/players`)
    await stepIn('timeout', { delta: deltaTo(seats[0], 1) })
    await page.getByText('Something went wrong on our side').waitFor()
    assert.notInclude(await page.content(), 'server.ts')
    faults.push(...(await faultsOf(page, 'live-fault')))
    await stepIn('end')
    await page.getByText('has ended for you').waitFor()
    faults.push(...(await faultsOf(page, 'live-exit')))
    await press(page, 'Continue')
    await page.getByText('After').waitFor()

    const { text: line } = await study.owner.get(`${study.path}/exports/latest/player.jsonl`)
    assert.containSubset(JSON.parse(line), {
      ...{
        words: 'Some',
        story: null,
        day: '2030-01-02',
        agreed: true,
        bytes: 5,
        whole: 3,
        price: '1.5',
        ratio: -0.25,
      },
      ...{ share: '0.3', level: 4, drink: 2, other: 3, liking: 7, both: [1, 3], draft: 'Unsent' },
    })
    await eventually(
      async () => (await study.responses())[0].exp_data['1-game']?.outcome === 'ended'
    )
    assert.deepEqual(faults, [])
  })

  test('a preview shows seats side by side, and simulated participants fill the rest', async (context) => {
    const study = await studyIn('created', {
      upload: await example('double-auction'),
      name: 'A small market',
    })
    await study.build('preview')
    const page = await openPage(context)
    await signIn(page, portal.url, study.owner.email, PASSWORD)
    await page.goto(`${portal.url}${study.page}live/`)
    await page.getByLabel('Seats that you play').fill('3')
    await page.getByLabel('Simulated participants').fill('1')
    await press(page, 'Start the preview')
    const panes = [0, 1, 2].map((index) => page.frameLocator('iframe').nth(index))
    const roles = []
    for (const pane of panes) roles.push(await pane.getByText(/^Round 1: you are a/).innerText())
    const [buyer, seller] = ['buyer', 'seller'].map(
      (role) => panes[roles.findIndex((one) => one.endsWith(role))]
    )

    // The simulated trader has left the round by then, and so cannot take the offer.
    const players = `sessions/${page.url().split('/')[4]}/players`
    await eventually(
      async () =>
        (await study.owner.must('GET', players)).data[3].page === 'Opening' &&
        (await study.owner.must('GET', players)).data[3].show_page === 3
    )
    await buyer.getByLabel('Your bid').fill('4')
    await seller.getByLabel('Your asking price').fill('7')
    await seller.getByRole('button', { name: 'Post' }).click()
    await buyer.getByRole('button', { name: 'Buy at 7' }).waitFor()
    context.assert.equal(await buyer.getByLabel('Your bid').inputValue(), '4')
    const faults = await faultsOf(page, 'live-side-by-side')
    await buyer.getByRole('button', { name: 'Buy at 7' }).click()
    await seller.getByText('You traded at 7').waitFor()
    context.assert.deepEqual(faults, [])
  })
})

test.group('Simulating live studies', () => {
  test('the command plays public goods, lets the odd one out go, and writes the exports', async ({
    assert,
  }) => {
    const out = folderWith()
    const { code, stdout } = await studyhall([
      'simulate',
      packagePath('examples/public-goods'),
      '--participants',
      '7',
      '--out',
      out,
    ])
    assert.deepEqual([code, stdout.slice(0, 6)], [0, '7 of 7'])
    const groups = Map.groupBy(
      rowsIn({ text: readFileSync(join(out, 'latest/player.csv')) }),
      ({ group }) => group
    )
    assert.sameMembers(
      [...groups.values()].map(({ length }) => length),
      [3, 3, 1]
    )
    groups.delete('')
    for (const members of groups.values()) {
      const total = members.reduce((sum, { contribution }) => sum + Number(contribution), 0)
      for (const { contribution, payoff } of members)
        assert.approximately(Number(payoff), 10 - contribution + total / 2, 1e-9)
    }
  })

  test('every other example runs to its end', async ({ assert }) => {
    const owner = (await studyIn('created')).owner
    for (const name of [
      'prisoners-dilemma',
      'trust',
      'ultimatum',
      'beauty-contest',
      'double-auction',
    ]) {
      const study = await studyIn('created', { owner, upload: await example(name) })
      await owner.must('POST', `${study.path}/simulation`, { participants: 12 })
      const { report } = await eventually(async () => {
        const found = await owner.must('GET', `${study.path}/simulation`)
        return !['queued', 'running'].includes(found.status) && found
      }, 90)
      assert.deepEqual([report.finished, report.failures, report.never_called], [12, [], []], name)
      const paid = rowsIn(await owner.get(`${study.path}/exports/payments.csv?mode=simulated`))
      assert.deepEqual(
        paid.map(({ status }) => status),
        Array(12).fill('finished'),
        name
      )
      assert.isTrue(
        paid.some(({ total }) => total > 0),
        name
      )
    }
  })
})
