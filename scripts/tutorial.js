// Follows docs/tutorial.md on a new demo site, and takes its pictures. It fails if the two part ways.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { ROOT, buildIfStale } from './fingerprint.js'
import { runOnNode24 } from './node24.js'

const STUDY = 'More berries'
const LOOPBACK_ONLY =
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE 127.0.0.1'

/** `npm start`, on a free port and with none of the shell's settings. */
async function startSite(data) {
  const { PATH, HOME } = process.env
  const site = spawn('npm', ['start', '--', '--port', '0', '--data', data], {
    ...{ cwd: ROOT, env: { PATH, HOME, TIME_ZONE: 'UTC' } },
    ...{ detached: true, stdio: ['ignore', 'pipe', 'inherit'] },
  })
  const stop = () => (process.kill(-site.pid), once(site, 'close'))
  let printed = ''
  for await (const chunk of site.stdout.iterator({ destroyOnReturn: false }))
    if (/admin@example.org +\S+\n/.test((printed += chunk))) break
  site.stdout.resume()
  const password = (role) => new RegExp(`${role}@example.org +(\\S+)`).exec(printed)[1]
  return { url: /running at (\S+)/.exec(printed)[1], password, stop }
}

/** Gives the words that it acted on. */
async function follow(page, { url, password }) {
  const { drive } = await import('../build/simulation/robot.js')
  const { default: sharp } = await import('sharp')
  const used = new Set()
  const named = (name) => (used.add(name), { name, exact: true })
  const choose = (name) =>
    page
      .getByRole('button', named(name))
      .or(page.getByRole('link', named(name)))
      .last()
      .click()
  const field = (name) => page.getByLabel(name, named(name)).last()
  const see = (name) => page.getByText(name, named(name)).waitFor()
  const picture = async (name) => {
    await page.evaluate('scrollTo(0, 0)')
    const file = join(ROOT, 'docs/tutorial', `${name}.webp`)
    await sharp(await page.screenshot())
      .resize(960)
      .webp({ quality: 60 })
      .toFile(file)
  }
  const signIn = async (role, first = false) => {
    if (!first) await choose('Sign out')
    await page.getByRole('banner').getByRole('link', named('Sign in')).click()
    await page.getByLabel('E-mail address').fill(`${role}@example.org`)
    await page.getByLabel('Password').fill(password(role))
    await page.getByRole('button', named('Sign in')).click()
    await page.getByRole('button', named('Sign out')).waitFor()
  }

  await page.goto(url)
  await signIn('researcher', true)

  await choose('New study')
  await field('Name').fill(STUDY)
  await choose('Create the study')
  await choose('Protocol')
  const plates = ['plate-4.svg', 'plate-12.svg']
  const folder = join(ROOT, 'examples/which-has-more/assets/img')
  await field('Add stimuli').setInputFiles(plates.map((name) => join(folder, name)))
  await page
    .getByRole('list', { name: 'Sequence' })
    .getByRole('button', { name: named('welcome').name })
    .click()
  await field('Text').fill('Ask: which plate has more?')
  await choose('Add a frame')
  await picture('gallery')
  await choose('Pictures')
  for (const [index, side] of ['left', 'right'].entries()) {
    await choose('Add image')
    await page.getByText(`Image ${index + 1}`, { exact: true }).waitFor()
    await field('File').fill(plates[index])
    await field('Position').fill(side)
  }
  for (const name of ['Choice required', 'Record video'])
    await page.getByLabel(named(name).name).first().check()
  await see('Saved')
  await page.locator('.screen[aria-busy=false]').waitFor()
  await page.frameLocator('iframe').locator('button[data-image]').nth(1).waitFor()
  await picture('editor')

  await choose('Review')
  await choose('Run the checks')
  await see('passed')
  await choose('Submit for review')
  await page.getByText('Tick all that apply').waitFor()
  await choose('Submit for review')
  await page.getByText('is now submitted').waitFor()

  await signIn('reviewer')
  await choose('Admin')
  await choose(STUDY)
  await see('passed')
  await page.getByRole('list', { name: 'Resolved frames' }).waitFor()
  await picture('review')
  await choose('Approve')
  await page.getByText('is now approved').waitFor()

  await signIn('researcher')
  await choose(STUDY)
  await choose('Deploy and open to participants')
  await choose('See the study as families do')
  await page.waitForURL(/^http:..[^/]+\/studies\//)
  const address = page.url()

  await signIn('family')
  await page.goto(address)
  await page.getByLabel(named('Demo preschooler').name).check()
  await choose('Start the study')
  await page.locator('[data-frame]').waitFor()
  await drive(page, { patienceMs: 60_000 })

  await signIn('researcher')
  await choose(STUDY)
  await choose('Consent')
  await page.getByRole('link', { name: /^Review \w{8}$/ }).click()
  await page.locator('video').evaluate((video) => video.play())
  await choose('Accept')
  await choose('Downloads')
  await page.getByText('Download frames.csv').waitFor()
  await picture('downloads')
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    choose('Download frames.csv'),
  ])
  const row = /.*"selectedImage","image_[01]"/.exec(readFileSync(await download.path(), 'utf8'))
  if (!row) throw new Error('frames.csv has no answer.')
  console.log(row[0])
  return used
}

await runOnNode24(async () => {
  await buildIfStale()
  const { launchChromium } = await import('../build/simulation/chromium.js')
  const data = mkdtempSync(join(tmpdir(), 'studyhall-tutorial-'))
  const site = await startSite(data)
  const browser = await launchChromium(LOOPBACK_ONLY)
  try {
    const used = await follow(
      await browser.newPage({ viewport: { width: 1280, height: 860 } }),
      site
    )
    const tutorial = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8')
    const bold = new Set([...tutorial.matchAll(/\*\*(.+?)\*\*/g)].map(([, words]) => words))
    const apart = [...bold.symmetricDifference(used)]
    if (apart.length)
      throw new Error(`Only the tutorial, or only this script, has: ${apart.join(', ')}`)
    console.log('The tutorial works as it is written, and its pictures are new.')
  } finally {
    await browser.close()
    await site.stop()
    rmSync(data, { recursive: true, force: true })
  }
})
