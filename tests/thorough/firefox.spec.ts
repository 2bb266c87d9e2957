import { execFileSync } from 'node:child_process'
import { test } from '@japa/runner'
import puppeteer from 'puppeteer-core'
import { playerUrl } from '#app/site/addresses'
import { packagePath } from '#start/paths'
import { probe } from '#tests/support/media'
import { PASSWORD, family } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually, zipOfFolder } from '#tests/support/scratch'
import { studyIn } from '#tests/support/studies'

/** Playwright drives only its own build of Firefox, so the system's is driven by Puppeteer. */
async function openFirefox({ cleanup }) {
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath:
      process.env.FIREFOX_PATH ??
      String(execFileSync('sh', ['-c', 'command -v firefox-esr || command -v firefox'])).trim(),
    defaultViewport: null,
    extraPrefsFirefox: {
      'media.navigator.streams.fake': true,
      'media.navigator.permission.disabled': true,
      'network.dns.disabled': true,
    },
  })
  cleanup(() => browser.close())
  return browser.newPage()
}

/** Does whatever the page is waiting for, once. */
async function nudge(page) {
  const has = (selector) => page.$(selector)
  if (await has('[data-todo=play]'))
    return page.$eval('[data-todo=play]', (media) => void media.play())
  if (await has('[type=date]')) {
    await page.$eval('[type=date]', (input) =>
      Object.assign(input, { value: '2022-05-04' }).dispatchEvent(new Event('input'))
    )
  }
  const target =
    (await has('[data-todo]:enabled')) ??
    (await has('fieldset:not(:has(:checked)) input')) ??
    (await has('.sheet:not(:has(.lit)) button:enabled')) ??
    (await has('[data-next]:enabled'))
  await target?.click()
}

test('in Firefox, a child who is too old is warned of, whatever the month of birth', async (context) => {
  const study = await studyIn('active', { max_age_years: 2 })
  const parent = await family()
  for (const birthday of ['2019-12-08', '2019-04-08'])
    await parent.addChild(`Born ${birthday}`, 0, { birthday })
  const page = await openFirefox(context)
  await page.goto(`${portal.url}/login/?next=/studies/${study.id}/`)
  await page.type('#email', parent.email)
  await page.type('#password', `${PASSWORD}\n`)
  await page.waitForSelector('.note.warn')
  const warnings = await page.$$eval('.note.warn', (notes) =>
    notes.map((note) => note.innerText.split(' than')[0])
  )
  context.assert.deepEqual(warnings, ['Born 2019-04-08 is older', 'Born 2019-12-08 is older'])
})

test('in Firefox, an example study records, and its button returns to fullscreen', async (context) => {
  const { assert } = context
  const study = await studyIn('active', {
    upload: await zipOfFolder(packagePath('examples/which-has-more')),
  })
  const page = await openFirefox(context)
  const goOnUntil = (holds) =>
    eventually(
      async () =>
        (await holds().catch(() => false)) ||
        nudge(page).then(
          () => false,
          () => false
        ),
      90
    )
  await page.goto(playerUrl(study.id, 'deploy', (await study.read()).revision))
  await goOnUntil(() => page.$('[data-image]'))
  const id = await page.evaluate('location.hash.split("=")[1]')

  await page.evaluate('document.fullscreenElement && document.exitFullscreen()')
  await page.locator('.corner button:last-child').click()
  await page.waitForSelector('.corner', { hidden: true })
  assert.isTrue(await page.evaluate('Boolean(document.fullscreenElement)'))
  await goOnUntil(() => page.evaluate('location.pathname === "/studies/"'))

  await study.accept(id)
  const { completed, response, recordings } = await study.owner.must('GET', `sessions/${id}`)
  assert.isTrue(completed)
  assert.lengthOf(response.sequence, 12)
  assert.lengthOf(recordings, 5)
  for (const { url, frame } of recordings) {
    const { streams, seconds, declared } = probe((await study.owner.get(url)).bytes)
    assert.deepEqual(streams, ['audio', 'video'], frame)
    assert.approximately(declared, seconds, 0.5, frame)
  }
}).timeout(200_000)
