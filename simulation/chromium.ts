import { existsSync } from 'node:fs'
import { type Browser, chromium } from 'playwright-core'

const USUAL_PLACES = [
  '/usr/bin/chromium',
  '/usr/bin/chromium-browser',
  '/usr/bin/google-chrome',
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  'C:\\Program Files (x86)\\Microsoft\\Edge\\Application\\msedge.exe',
]

export function findChromium(): string | undefined {
  const places = [process.env.CHROMIUM_PATH ?? '', ...USUAL_PLACES, chromium.executablePath()]
  return places.find((place) => existsSync(place))
}

/** A headless browser with a fake camera and microphone. */
export function launchChromium(...args: string[]): Promise<Browser> {
  const executablePath = findChromium()
  if (!executablePath)
    throw new Error('No Chromium or Chrome was found. Install one, or name it in CHROMIUM_PATH.')
  const fakes = ['--use-fake-device-for-media-stream=fps=10', '--use-fake-ui-for-media-stream']
  return chromium.launch({
    executablePath,
    args: [...fakes, '--disable-background-networking', ...args],
  })
}
