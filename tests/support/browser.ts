import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import axe from 'axe-core'
import { launchChromium } from '#simulation/chromium'

let browser

/** Names outside this machine do not resolve, so a test can only reach what it serves itself. */
const LOOPBACK_ONLY =
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE 127.0.0.1'

/** Encoding a full-size picture would take most of a small machine's time. */
const SMALL_CAMERA = `if (navigator.mediaDevices) {
  const open = MediaDevices.prototype.getUserMedia
  MediaDevices.prototype.getUserMedia = function (wanted) {
    return open.call(this, { ...wanted, video: wanted.video && { ...wanted.video, width: 320, height: 180 } })
  }
}`

/** A page in a fresh profile that lasts as long as the test. An uncaught error in it fails the test. */
export async function openPage({ cleanup }, options = {}) {
  browser ??= await launchChromium(LOOPBACK_ONLY)
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options })
  const errors = []
  context.setDefaultTimeout(20_000)
  await context.addInitScript(SMALL_CAMERA)
  context.on('weberror', (error) => errors.push(error.error()))
  context.on('dialog', (dialog) => dialog.accept().catch(() => {}))
  cleanup(async (hasError) => {
    if (hasError)
      for (const frame of context.pages().flatMap((page) => page.frames()))
        console.error(`${frame.url()} showed:\n${await frame.innerText('body').catch(String)}`)
    await context.close()
    if (errors.length) throw errors[0]
  })
  return context.newPage()
}

export async function closeBrowser() {
  await browser?.close()
}

export async function signIn(page, base, email, password) {
  await page.goto(`${base}/login/`)
  await page.getByLabel('E-mail address').fill(email)
  await page.getByLabel('Password').fill(password)
  await press(page, 'Sign in')
  await page.getByRole('button', { name: 'Sign out' }).waitFor()
}

export function press(page, name) {
  const main = page.locator('main')
  return main
    .getByRole('button', { name, exact: true })
    .or(main.getByRole('link', { name, exact: true }))
    .click()
}

const VIEWS = { wide: [1280, 800, 'light'], narrow: [360, 740, 'dark'] }

/** What axe finds, and any sideways scrolling, wide and narrow. `SCREENSHOTS=DIR` also saves pictures. */
export async function faultsOf(page, name) {
  const faults = []
  const slip = /\[object Object\]|@!?\w+\(|\b(undefined|NaN)\b/.exec(
    await page.locator('body').innerText()
  )
  if (slip) faults.push(`${name}: shows "${slip[0]}"`)
  await page.evaluate(axe.source)
  const fullscreen = await page.evaluate('Boolean(document.fullscreenElement)')
  for (const view of fullscreen ? ['wide'] : ['narrow', 'wide']) {
    const [width, height, colorScheme] = VIEWS[view]
    if (!fullscreen) await page.setViewportSize({ width, height })
    await page.emulateMedia({ colorScheme })
    const { violations } = await page.evaluate(
      'axe.run({ preload: false, resultTypes: ["violations"] })'
    )
    faults.push(...violations.map(({ id, nodes }) => `${name}, ${view}: ${id} at ${nodes[0].html}`))
    if (await page.evaluate('document.documentElement.scrollWidth > innerWidth'))
      faults.push(`${name}, ${view}: scrolls sideways`)
    if (process.env.SCREENSHOTS) {
      mkdirSync(process.env.SCREENSHOTS, { recursive: true })
      await page.screenshot({
        path: join(process.env.SCREENSHOTS, `${name}.${view}.png`),
        fullPage: !fullscreen,
      })
    }
  }
  return faults
}
