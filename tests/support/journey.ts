import { readFileSync } from 'node:fs'
import { drive } from '#simulation/robot'
import { faultsOf, openPage, press, signIn } from '#tests/support/browser'
import { probe, standInForOutsideHosts } from '#tests/support/media'
import { PASSWORD, newEmail, researcher, reviewer } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually } from '#tests/support/scratch'
import { labOf } from '#tests/support/studies'

export const tab = (page, name) =>
  page.getByRole('navigation', { name: 'Study' }).getByRole('link', { name, exact: true }).click()

export async function browserOf(context, person?) {
  const page = await openPage(context)
  await standInForOutsideHosts(page)
  if (person) await signIn(page, portal.url, person.email, PASSWORD)
  return page
}

/**
 * A study's whole way, by clicks alone: created, previewed, submitted, approved, deployed, taken by a
 * new family with one reload, its consent accepted, and that session downloaded.
 */
export async function wholeJourney(context, { name, upload, reloadAt }) {
  const owner = await researcher()
  await labOf(owner)
  const lab = await browserOf(context, owner)
  await press(lab, 'New study')
  await lab.getByLabel('Name', { exact: true }).fill(name)
  await lab.getByLabel('Upload a study').setInputFiles(upload)
  await press(lab, 'Create the study')
  await tab(lab, 'Details')
  await lab.getByLabel('List the study for families').check()
  await press(lab, 'Save')

  await tab(lab, 'Preview')
  await press(lab, 'Build a preview')
  await press(lab, 'Open the preview')
  const previewPage = lab.url()
  await press(lab, 'Start the preview')
  await lab.locator('[data-frame]').waitFor()
  await drive(lab, { until: (id) => id.startsWith('1-') })
  await lab.goto(previewPage)
  await tab(lab, 'Overview')
  await press(lab, 'Submit for review')
  await lab.getByLabel('unusually long').check()
  await press(lab, 'Submit for review')

  const site = await browserOf(context, reviewer)
  await site.getByRole('link', { name: 'Admin' }).click()
  await press(site, name)
  await site.getByText('Declared: A session is unusually long').waitFor()
  await site.getByRole('button', { name: 'Run the checks again' }).waitFor()
  await press(site, 'Approve')
  await site.getByText('The study is now approved.').waitFor()

  await lab.reload()
  await press(lab, 'Deploy and open to participants')
  await lab.getByRole('link', { name: 'See the study as families do' }).waitFor()

  const home = await browserOf(context)
  await home.goto(portal.url)
  await home.getByRole('searchbox').fill(name)
  await press(home, 'Search')
  await press(home, name)
  await press(home, 'Create an account')
  await home.getByLabel('Your nickname').fill('Test parent')
  await home.getByLabel('E-mail address').fill(newEmail())
  await home.getByLabel('Password').fill(PASSWORD)
  await press(home, 'Create the account')
  await home.getByLabel('First name').fill('Test child')
  await home.getByLabel('Birthday').fill(`${new Date().getFullYear() - 5}-06-01`)
  await press(home, 'Add the child')
  await press(home, 'Start the study')
  await home.locator('[data-frame]').waitFor()
  await drive(home, { until: (id) => id.startsWith(`${reloadAt}-`), patienceMs: 30_000 })
  await home.reload()
  await home.getByText('Welcome back').waitFor()
  await drive(home, { patienceMs: 30_000 })
  await home.getByText('Thank you for taking part').waitFor()

  await tab(lab, 'Sessions')
  await lab.getByText('No sessions to show').waitFor()
  await press(lab, 'Review consent')
  await lab.getByRole('link', { name: /^Review \w{8}$/ }).click()
  await lab.locator('video').evaluate((video) => video.play())
  await eventually(() => lab.locator('video').evaluate((video) => video.currentTime > 1))
  const duration = await lab.locator('video').evaluate((video) => video.duration)
  const faults = await faultsOf(lab, 'consent-with-clip')
  await press(lab, 'Accept')
  await tab(lab, 'Sessions')
  await lab.locator('tbody a').click()
  await lab.getByRole('heading', { name: 'Recordings' }).waitFor()
  const clips = []
  for (const video of await lab.locator('video').all()) {
    const reply = await lab.request.get(portal.url + (await video.getAttribute('src')))
    clips.push(probe(await reply.body()))
  }
  await press(lab, 'Download this session')
  const [download] = await Promise.all([
    lab.waitForEvent('download'),
    press(lab, 'Download responses.json'),
  ])
  return { responses: JSON.parse(readFileSync(await download.path())), clips, faults, duration }
}
