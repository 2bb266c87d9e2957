import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { playerUrl } from '#app/site/addresses'
import { drive } from '#simulation/robot'
import { packagePath } from '#start/paths'
import { faultsOf, openPage, press, signIn } from '#tests/support/browser'
import { chainStudy } from '#tests/support/chain_studies'
import { COUNTING, breachesIn, chainRows, filesFor } from '#tests/support/chains'
import { studyhall } from '#tests/support/cli'
import { generatedMedia } from '#tests/support/media'
import { PASSWORD } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually, folderWith, zipOfFolder } from '#tests/support/scratch'
import { studyIn } from '#tests/support/studies'
import { rowsIn } from '#tests/support/tasks'

const example = async (name) =>
  studyIn('active', { upload: await zipOfFolder(packagePath(`examples/${name}`)) })

async function arrive(context, study, frame) {
  const page = await openPage(context)
  await page.goto(playerUrl(study.id, 'deploy'))
  await drive(page, { until: (id) => id.endsWith(frame) })
  return page
}

async function asOwner(context, study, tab) {
  const page = await openPage(context)
  await signIn(page, portal.url, study.owner.email, PASSWORD)
  await page.goto(portal.url + study.page)
  await press(page, tab)
  return page
}

test.group('Chains, as people meet them', () => {
  test('a colour follows its slider, a reload keeps the trial, and the team watches the chains grow', async (context) => {
    const { assert } = context
    const study = await example('gibbs-colours')
    const page = await arrive(context, study, 'colours-trial')
    const [slider, swatch] = [page.getByRole('slider'), page.locator('.swatch')]
    await slider.waitFor()
    const trial = await page.evaluate('studyhallFrame')
    await page.reload()
    await press(page, 'Continue the study')
    await press(page, 'Continue')
    await page.getByText('Please answer this question.').waitFor()
    assert.deepEqual(await page.evaluate('studyhallFrame'), trial)
    assert.deepEqual(await faultsOf(page, 'chain-colour'), [])

    const colours = new Set()
    const box = await slider.boundingBox()
    for (const share of [0.5, 0.99]) {
      await slider.click({ position: { x: share * box.width, y: box.height / 2 } })
      colours.add(await swatch.getAttribute('style'))
    }
    assert.equal(colours.size, 2)
    await press(page, 'Continue')
    const team = await asOwner(context, study, 'Chains')
    await team.getByText('0 of 96 steps taken').waitFor()
    await drive(page)
    const trials = await chainRows(study.owner, study, 'trials')
    // The right end is the lowest value of a reversed slider.
    assert.deepEqual(
      [trials.length, Number(trials[0].answer)],
      [10, trial.reverse ? trial.min : trial.max]
    )

    await study.owner.must('POST', `${study.path}/simulation`, { participants: 15 })
    await eventually(
      async () => (await study.owner.must('GET', `${study.path}/simulation`)).report,
      120
    )
    await press(team, 'Simulated')
    await team.locator('svg.path').first().waitFor()
    const faults = await faultsOf(team, 'chains')
    await team
      .getByRole('link', { name: /^Chain \d/ })
      .first()
      .click()
    assert.deepEqual([...faults, ...(await faultsOf(team, 'chain'))], [])
  })

  test('a typed retelling reaches the next participant as text, and the open page shows it', async (context) => {
    const study = await example('retellings')
    const first = await arrive(context, study, 'stories-retelling')
    const team = await asOwner(context, study, 'Chains')
    const told = 'A crow took <b>one</b> & flew off'
    for (let story = 0; story < 2; story++) {
      await drive(first, { until: (id) => id === `${2 + 2 * story}-stories-retelling` })
      await first.getByRole('textbox').fill(told)
      await press(first, 'Continue')
    }
    await drive(first)
    await team.getByText('2 of 16 steps taken').waitFor()
    const second = await arrive(context, study, 'stories-reading')
    context.assert.equal(await second.locator('main p').first().innerText(), told)
  })

  test('a second participant waits for a voice, and then hears it', async (context) => {
    const study =
      await chainStudy(`chains({ chainCount: 1, nodesPerChain: 2, start: () => 0, personalRecordings: false,
      nodeAssets: (_, [trial]) => (trial ? { heard: trial.assets.response } : {}),
      show: ({ assets: { heard } }) => heard
        ? { id: 'listen', kind: 'exp-audioplayer', title: 'Listen', sources: [{ src: heard.url }] }
        : { id: 'speak', kind: 'exp-task-voice', content: 'Say something.' } })`)
    const speaker = await arrive(context, study, 't-speak')
    const listener = await arrive(context, study, 'task')
    await listener.getByText('Please wait a moment').waitFor()
    context.assert.deepEqual(await faultsOf(listener, 'chain-wait'), [])
    await drive(speaker)
    await listener.locator('audio').waitFor({ state: 'attached' })
    await listener.waitForFunction(`document.querySelector('audio').readyState >= 2`)
    context.assert.match(
      await listener.locator('audio').evaluate((audio) => audio.currentSrc),
      /\/assets\/.*\.webm$/
    )
  })

  test('pictures and sounds follow the handle in the same turn, with nothing left to fetch', async (context) => {
    const study = await chainStudy(
      `gibbs({ chainCount: 1, nodesPerChain: 1, dimensions: [{ min: 0, max: 2, step: 1 }], randomSample: () => 0, randomReversal: false,
        assets: { tones: tones() }, nodeAssets: () => ({ pictures: fileAsset('assets/img') }),
        performanceCheck: { by: 'score', threshold: 1 },
        slider: ({ assets }) => ({ content: 'Which fits?', labels: ['Low', 'High'], images: Object.values(assets.pictures.files), sounds: Object.values(assets.tones.files) }) })`,
      {
        top: `const tones = cachedAsset('', () => Object.fromEntries([1, 2, 3].map((n) => [n + '.wav', wav(Array(1600 * n).fill(0))])))`,
        files: Object.fromEntries(
          ['a', 'b', 'c'].map((name) => [`assets/img/${name}.png`, generatedMedia('a.png')])
        ),
      }
    )
    const page = await arrive(context, study, 't-trial')
    await page.getByRole('slider').waitFor()
    await page.context().setOffline(true)
    const followed = await page.evaluate(`(async () => {
      const [slider, seen] = [document.querySelector('input'), []]
      let played
      AudioBufferSourceNode.prototype.start = function () { played = this.buffer.duration }
      AudioBufferSourceNode.prototype.stop = () => {}
      for (const value of [2, 1]) {
        slider.value = value
        slider.dispatchEvent(new Event('input'))
        await new Promise(requestAnimationFrame)
        const shown = document.querySelector('.pile img:not([hidden])')
        seen.push([shown.src.slice(-5), shown.naturalWidth > 0, played.toFixed(1)])
      }
      return seen
    })()`)
    context.assert.deepEqual(followed, [
      ['c.png', true, '0.3'],
      ['b.png', true, '0.2'],
    ])
    await page.context().setOffline(false)
    context.assert.deepEqual(await faultsOf(page, 'chain-pictures'), [])
    await press(page, 'Continue')
    await page.getByText('has ended early').waitFor()
    await drive(page)
    context.assert.containSubset(await study.responses(), [{ response: { completed: false } }])
  })

  test('files that are dropped on the Assets page are uploaded and previewed', async (context) => {
    const study = await studyIn('created')
    const page = await asOwner(context, study, 'Assets')
    const folder = folderWith({
      'img/a.png': generatedMedia('a.png'),
      'beep.mp3': generatedMedia('beep.mp3'),
      'film.mp4': generatedMedia('film.mp4'),
    })
    const { x, y } = await page.locator('.dropping').boundingBox()
    const input = await page.context().newCDPSession(page)
    const data = {
      items: [],
      files: ['img', 'beep.mp3', 'film.mp4'].map((name) => join(folder, name)),
      dragOperationsMask: 1,
    }
    for (const type of ['dragEnter', 'dragOver', 'drop'])
      await input.send('Input.dispatchDragEvent', { type, x: x + 9, y: y + 9, data })
    await page.getByRole('link', { name: 'img/a.png' }).waitFor()
    await page.waitForFunction(
      `document.querySelector('.assets img').naturalWidth && document.querySelector('video').videoWidth`
    )
    context.assert.deepEqual(await faultsOf(page, 'assets'), [])
  })
})

test('a group answers each node together in chains across participants or its own', async ({
  assert,
}) => {
  for (const chainType of ['across', 'within']) {
    const files = filesFor(
      `chains({ ${COUNTING}, chainType: '${chainType}', chainCount: 3, nodesPerChain: 2, trialsPerNode: 2, sharedByGroup: 'group',
        summarize: (trials) => trials.length })`,
      {
        top: "import { groupCreatingWait } from 'studyhall/study'",
        server: "pages: [groupCreatingWait('Pairs', { groupSize: 2 })],",
        before: { pairs: { kind: 'exp-live' } },
      }
    )
    const out = folderWith()
    const { code, stderr } = await studyhall([
      'simulate',
      folderWith(files),
      '--participants',
      '4',
      '--out',
      out,
    ])
    assert.equal(code, 0, stderr)
    const read = (name) => rowsIn(readFileSync(join(out, `chains/${name}.csv`)))
    const pairs = [...Map.groupBy(read('trials'), ({ node }) => node).values()].map((trials) =>
      trials
        .map((trial) => trial.response_uuid)
        .sort()
        .join()
    )
    // Two pairs and no other mix of the four, with three or six trials each.
    assert.deepEqual([new Set(pairs).size, pairs.length], [2, chainType === 'across' ? 6 : 12])
    assert.deepEqual(breachesIn(read('nodes'), read('trials'), 2), [])
  }
})
