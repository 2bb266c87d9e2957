import { execFile } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { test } from '@japa/runner'
import Session from '#models/session'
import Study from '#models/study'
import { drive } from '#simulation/robot'
import { packagePath } from '#start/paths'
import { launch } from '#tests/servers/processes'
import { faultsOf, openPage, press } from '#tests/support/browser'
import { command } from '#tests/support/in_process'
import { browserOf, tab } from '#tests/support/journey'
import { generatedMedia } from '#tests/support/media'
import { researcher, reviewer } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually, folderWith, zipWith } from '#tests/support/scratch'
import { labOf, protocolOf, studyIn, text } from '#tests/support/studies'

const shown = (page) => page.frameLocator('iframe[title="Preview"]')
const field = (page, label) => page.getByLabel(label, { exact: true })
const saved = (page) => page.getByRole('status').getByText('Saved', { exact: true }).waitFor()
const chooseFrame = (page, name) =>
  page
    .getByRole('list', { name: 'Sequence' })
    .getByRole('button', { name: new RegExp(`^${name} `) })
    .click()

async function addFrame(page, title) {
  await press(page, 'Add a frame')
  await page.getByRole('dialog').getByRole('button', { name: title, exact: true }).click()
}

/** A page that the portal's own policy had to stop is a broken page. */
function violationsOn(page) {
  const found = []
  page.on(
    'console',
    (line) => /Content.Security.Policy/i.test(line.text()) && found.push(line.text())
  )
  return found
}

test('a study is built from the gallery, mended, approved and amended under a participant', async (context) => {
  const { assert } = context
  const owner = await researcher()
  await labOf(owner)
  const lab = await browserOf(context, owner)
  const faults = violationsOn(lab)
  // Playwright's looking at the preview would count as a click in it, which a researcher has not made.
  await lab.addInitScript(() =>
    Object.defineProperty(UserActivation.prototype, 'hasBeenActive', {
      get: () => parent === window,
    })
  )
  await press(lab, 'New study')
  await field(lab, 'Name').fill('Built from the gallery')
  await press(lab, 'Create the study')
  const id = /studies\/([\w-]+)/.exec(lab.url())[1]
  await tab(lab, 'Details')
  await field(lab, 'Access').selectOption('guest')
  await press(lab, 'Save')

  await tab(lab, 'Protocol')
  await lab
    .getByLabel('Add stimuli')
    .setInputFiles({ name: 'cat.png', mimeType: 'image/png', buffer: generatedMedia('cat.png') })
  await lab.getByRole('button', { name: 'assets/img/cat.png' }).waitFor()
  for (const name of ['camera', 'consent']) {
    await chooseFrame(lab, name)
    await press(lab, `Remove ${name}`)
  }
  await addFrame(lab, 'Written consent')
  await addFrame(lab, 'Pictures')
  await press(lab, 'Add image')
  await field(lab, 'File').fill('cat.png')
  await field(lab, 'Description').fill('A cat')
  await lab.getByLabel('Record video').check()
  await shown(lab).getByRole('img', { name: 'A cat' }).waitFor()
  // The mistake: it now records before consent.
  await press(lab, 'Move pictures up')
  await chooseFrame(lab, 'written-consent')
  await addFrame(lab, 'Survey')
  await field(lab, 'Wording').fill('Which animal was that?')
  await field(lab, 'Answer').selectOption('One of several')
  await field(lab, 'Options, one on each line').fill('Cat')
  await lab.keyboard.type('\nDog')
  await shown(lab).getByRole('radio', { name: 'Dog' }).waitFor()
  assert.equal(await lab.evaluate('document.activeElement.tagName'), 'TEXTAREA')
  await saved(lab)
  faults.push(...(await faultsOf(lab, 'editor')))

  await tab(lab, 'Review')
  await press(lab, 'Run the checks')
  await lab.getByText('"pictures" records before the participant has consented.').waitFor()
  faults.push(...(await faultsOf(lab, 'checks')))
  await tab(lab, 'Protocol')
  await chooseFrame(lab, 'pictures')
  await press(lab, 'Move pictures down')
  await saved(lab)
  await tab(lab, 'Overview')
  await press(lab, 'Submit for review')
  await press(lab, 'Submit for review')

  const site = await browserOf(context, reviewer)
  const review = async () => {
    await site.goto(`${portal.url}/admin/`)
    await press(site, 'Built from the gallery')
    await site.getByRole('heading', { name: 'Checks passed', exact: true }).waitFor()
  }
  const deploy = async (button) => {
    await tab(lab, 'Overview')
    await press(lab, button)
    await lab.getByRole('link', { name: 'See the study as families do' }).waitFor()
    return (await owner.must('GET', `studies/${id}`)).live_revision
  }
  await review()
  await press(site, 'Approve')
  await site.getByText('The study is now approved.').waitFor()
  const first = await deploy('Deploy and open to participants')

  const enter = async () => {
    const home = await openPage(context)
    await home.goto(`${portal.playUrl}/experiments/${id}/`)
    await home.locator('[data-frame]').waitFor()
    return home
  }
  const reach = (home, name) =>
    drive(home, { until: (frame) => frame.endsWith(name), patienceMs: 30_000 })
  const early = await enter()
  await reach(early, 'written-consent')

  await tab(lab, 'Protocol')
  await chooseFrame(lab, 'survey')
  await field(lab, 'Wording').fill('Which pet was that?')
  await lab.getByText('an amendment').waitFor()
  await saved(lab)
  await tab(lab, 'Overview')
  await press(lab, 'Submit the amendment')
  await press(lab, 'Submit the amendment')

  await review()
  const changes = site.getByRole('region', { name: 'Changes' })
  assert.deepEqual(await changes.getByRole('heading').allInnerTexts(), ['Frame survey'])
  assert.deepEqual(await changes.locator('del').allInnerTexts(), ['animal'])
  assert.deepEqual(await changes.locator('ins').allInnerTexts(), ['pet'])
  await press(site, 'Comment on Frame survey')
  await field(site, 'Your comment').fill('Is a pet clear to a child?')
  await press(site, 'Add the comment')
  await changes.getByText('1 open comment').waitFor()
  await site.getByRole('button', { name: /^3-survey/ }).click()
  await shown(site).getByText('Which pet was that?').waitFor()
  faults.push(...(await faultsOf(site, 'review')))
  await press(site, 'Approve the amendment')
  await site.getByText('The amendment is now approved.').waitFor()
  const second = await deploy('Deploy the amendment')

  await early.reload()
  await early.getByText('Welcome back').waitFor()
  await reach(early, 'survey')
  await early.getByText('Which animal was that?').waitFor()
  await drive(early, { patienceMs: 30_000 })
  const late = await enter()
  await reach(late, 'survey')
  await late.getByText('Which pet was that?').waitFor()

  // None of the previews has left a session.
  const study = await Study.findByOrFail({ uuid: id })
  const sessions = await Session.whole().where('study_id', study.id).orderBy('id')
  assert.notEqual(first, second)
  assert.deepEqual(
    sessions.map(({ revision, completed }) => [revision.hash, completed]),
    [
      [first, true],
      [second, false],
    ]
  )

  await owner.must('PUT', `sessions/${sessions[0].uuid}/consent`, { ruling: 'accepted' })
  await lab.goto(`${portal.url}/exp/sessions/${sessions[0].uuid}/`)
  await press(lab, 'Replay its frames')
  await lab.getByRole('button', { name: /^2-pictures/ }).click()
  await shown(lab).getByRole('img', { name: 'A cat' }).waitFor()
  await shown(lab).locator('[data-next]').click()
  await shown(lab).getByText('Which animal was that?').waitFor()
  faults.push(...(await faultsOf(lab, 'replay')))

  await lab.goto(`${portal.url}/exp/studies/${id}/revisions/?approved=true`)
  faults.push(...(await faultsOf(lab, 'revisions')))
  await press(lab, first.slice(0, 7))
  faults.push(...(await faultsOf(lab, 'revision')))
  await press(lab, 'Run this revision again')
  await eventually(async () => (await owner.must('GET', `studies/${id}`)).live_revision === first)
  assert.deepEqual(faults, [])
})

test.group('The editor', () => {
  const CONDITIONS = {
    kind: 'choice',
    sampler: 'random-parameter-set',
    frameList: [text('WORD', { id: 'word' })],
    parameterSets: [{ WORD: 'Apples' }, { WORD: 'Pears' }],
  }
  const GREETING = text('', {
    generateProperties: `function (data, sequence, child) { return { blocks: [{ text: 'Hello, ' + child.get('givenName') }] } }`,
  })

  async function editorOf(context, study, person = study.owner) {
    const page = await browserOf(context, person)
    await page.goto(`${portal.url}${study.page}design/`)
    return page
  }

  test('completes, explains and marks code, and previews any frame, child and condition', async (context) => {
    const protocol = protocolOf({ hello: text('Hello'), fruit: CONDITIONS, greeting: GREETING })
    const study = await studyIn('created', { protocol })
    const page = await editorOf(context, study)
    const faults = violationsOn(page)

    await page.getByRole('button', { name: /^1-word/ }).click()
    for (const word of ['Pears', 'Apples']) {
      await page.getByLabel('Condition of fruit').selectOption(String(Number(word === 'Pears')))
      await shown(page).getByText(word).waitFor()
    }
    await page.getByText('The imagined child').click()
    await field(page, 'First name').fill('Test child')
    await page.getByRole('button', { name: /^2-greeting/ }).click()
    await shown(page).getByText('Hello, Test child').waitFor()
    await shown(page).locator('[data-next]').click()
    await shown(page).getByText('The end').waitFor()

    await press(page, 'Code')
    await chooseFrame(page, 'hello')
    const code = page.getByRole('textbox', { name: 'protocol.json' })
    await code.getByText('"blocks"').first().hover()
    await page.getByText('The pieces of text on the page. A list.').waitFor()
    await code.getByText('"exp-lookit-text"').first().click()
    await page.keyboard.press('End')
    await page.keyboard.press('Enter')
    await page.keyboard.type('"showPrev')
    await page.getByRole('option', { name: 'showPreviousButton' }).click()
    await eventually(
      async () => (await study.read()).protocol.frames.hello.showPreviousButton === false
    )

    await page.keyboard.press('End')
    await page.keyboard.insertText(' "blokcs": [],')
    await page.locator('.cm-lintRange-warning').first().waitFor()
    await page.getByRole('list', { name: 'Problems' }).getByText('Did you mean "blocks"?').waitFor()
    faults.push(...(await faultsOf(page, 'editor-code')))

    // What the server cannot take is not lost either.
    await page.keyboard.insertText(' oops')
    await page.getByText('Not saved').waitFor()
    await page.locator('.cm-lintRange-error').first().waitFor()
    await page.reload()
    await press(page, 'Code')
    await code.getByText('oops').waitFor()
    await press(page, 'Drop them')
    await code.getByText('oops').waitFor({ state: 'detached' })
    await press(page, 'Add a frame')
    faults.push(...(await faultsOf(page, 'gallery')))
    context.assert.deepEqual(faults, [])
  })

  test('merges what a colleague saved to another file, and asks about the same one', async (context) => {
    const study = await studyIn('created')
    const page = await editorOf(context, study)
    const colleague = await study.member('design')
    const wording = async () => (await study.read()).protocol.frames.hello.blocks[0].text
    await chooseFrame(page, 'hello')

    await colleague.must('PATCH', `${study.path}/files`, { files: { 'assets/notes.txt': 'Notes' } })
    await field(page, 'Text').fill('Mine')
    await eventually(async () => (await wording()) === 'Mine')
    context.assert.include(Object.keys((await study.read()).files), 'assets/notes.txt')

    for (const [button, outcome] of [
      ['Drop mine, and take theirs', 'Theirs 0'],
      ['Replace theirs with mine', 'Mine again'],
    ]) {
      const theirs = outcome.startsWith('Theirs') ? outcome : 'Theirs 1'
      await saved(page)
      await colleague.must('PATCH', study.path, { protocol: protocolOf({ hello: text(theirs) }) })
      await field(page, 'Text').fill('Mine again')
      await page.getByText('Someone else has changed protocol.json').waitFor()
      context.assert.equal(await wording(), theirs)
      await press(page, button)
      await eventually(
        async () =>
          (await wording()) === outcome && (await field(page, 'Text').inputValue()) === outcome
      )
    }
  })

  test('shows a changed picture drawn again, and a jsPsych study in its preview', async (context) => {
    const svg = (colour) =>
      `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30"><rect width="40" height="30" fill="${colour}"/></svg>`
    const script = `initJsPsych().run([{ type: jsPsychHtmlButtonResponse, stimulus: 'Ready?', choices: ['Yes'] }])\n`
    const study = await studyIn('active', {
      upload: await zipWith({ 'experiment.js': script, 'dot.svg': svg('teal') }),
    })
    await study.owner.must('PATCH', `${study.path}/files`, {
      files: { 'dot.svg': svg('orange'), 'experiment.js': script.replace('Ready', 'Steady') },
      details: { purpose: 'To see.' },
    })
    const page = await editorOf(context, study)
    await shown(page).getByText('Steady?').waitFor()
    await tab(page, 'Review')
    const pictures = page.getByRole('img', { name: 'dot.svg' })
    await pictures.last().scrollIntoViewIfNeeded()
    await eventually(
      async () =>
        (await pictures.evaluateAll((all) => all.filter((one) => one.naturalWidth).length)) === 2
    )
    context.assert.deepEqual(await faultsOf(page, 'review-files'), [])
  })
})

test('studyhall dev previews a new folder again each time that it is saved', async (context) => {
  const folder = join(folderWith(), 'mine')
  context.assert.propertyVal(await command('new', folder, '--from', 'bedtime-survey'), 'code', 0)
  const call = [packagePath('bin/studyhall.js'), 'dev', folder, '--port', '0']
  const dev = await launch(process.execPath, call, /running at (\S+)/)
  context.cleanup(() => dev.stop())
  const page = await openPage(context)
  await page.goto(dev.greeting[1])
  await shown(page).getByText('We ask four questions').waitFor()

  writeFileSync(join(folder, 'protocol.json'), '{\n"frames": }')
  await page.getByText('error: protocol.json, line 2').waitFor()
  writeFileSync(
    join(folder, 'protocol.json'),
    JSON.stringify(protocolOf({ hello: text('Saved again') }))
  )
  await shown(page).getByText('Saved again').waitFor()
  context.assert.deepEqual(await faultsOf(page, 'dev'), [])
})

test('a new folder gives an editor the types of studyhall/study', async ({ assert }) => {
  const folder = folderWith()
  await command('new', folder, '--from', 'dot-motion')
  await command('new', folder, '--frame', 'rating')
  writeFileSync(
    join(folder, 'frames/wrong.ts'),
    `import { flag } from 'studyhall/study'\nflag('yes')`
  )
  const tsc = promisify(execFile)(
    process.execPath,
    [packagePath('node_modules/typescript/bin/tsc')],
    { cwd: folder }
  )
  const { stdout } = await tsc.catch((failure) => failure)
  assert.match(stdout, /^frames\/wrong.ts\(2,6\): error [^\n]*'boolean'.\n$/)
})
