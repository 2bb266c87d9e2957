import { readFileSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { test } from '@japa/runner'
import { packagePath } from '#start/paths'
import { faultsOf, openPage, press, signIn } from '#tests/support/browser'
import { studyhall } from '#tests/support/cli'
import { PASSWORD } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { fileWith, folderWith, zipOfFolder } from '#tests/support/scratch'
import { studyIn } from '#tests/support/studies'
import { rowsIn } from '#tests/support/tasks'

const EXAMPLE = packagePath('examples/fair-shares')

test.group('Simulating in a browser', () => {
  test('a researcher presses Simulate, reads the report, and downloads it and the data', async (context) => {
    const study = await studyIn('created', { upload: await zipOfFolder(EXAMPLE) })
    const page = await openPage(context)
    const download = async (name) =>
      readFileSync(
        await (
          await Promise.all([page.waitForEvent('download'), press(page, `Download ${name}`)])
        )[0].path()
      )
    await signIn(page, portal.url, study.owner.email, PASSWORD)
    await page.goto(portal.url + study.page)
    await press(page, 'Simulation')
    const faults = await faultsOf(page, 'simulation-empty')
    await page.getByLabel('Participants', { exact: true }).fill('150')
    await press(page, 'Simulate')
    await page.getByRole('progressbar').waitFor()
    await page.getByText('150 of 150 simulated participants finished').waitFor()
    faults.push(...(await faultsOf(page, 'simulation-report')))
    const report = fileWith(await download('report.html'), 'report.html')

    await press(page, 'Get the simulated data')
    await page.getByRole('link', { name: /^Tables/ }).click()
    await page.getByRole('heading', { name: 'Other files' }).waitFor()
    faults.push(...(await faultsOf(page, 'simulation-tables')))
    context.assert.containSubset(JSON.parse(await download('human_data_mean.json')), {
      participants_info: { count: 150, not_human: ['simulation'] },
    })
    await page.goto(pathToFileURL(report).href)
    await page.getByRole('heading', { name: 'Balance of conditions' }).waitFor()
    context.assert.deepEqual([...faults, ...(await faultsOf(page, 'report-file'))], [])
  })

  test('through the real player, a seed gives the answers that it gives without one', async ({
    assert,
  }) => {
    async function answers(...flags) {
      const out = folderWith()
      const { code, stderr } = await studyhall([
        'simulate',
        EXAMPLE,
        '--participants',
        '1',
        '--out',
        out,
        ...flags,
      ])
      assert.equal(code, 0, stderr)
      return rowsIn(readFileSync(`${out}/tables/trials.csv`)).map((row) =>
        [row.frame_id, row.tag, row.order_shown, row.value].join()
      )
    }
    const plain = await answers()
    assert.isAbove(plain.length, 15)
    assert.deepEqual(await answers('--browser'), plain)
  })
})
