import type { Browser } from 'playwright-core'
import type { Admission, Briefing } from '#protocol/play_api'
import { drive } from '#simulation/robot'

/** Takes a session from the player's address to its end, in a browser profile of its own. */
export async function takePartInBrowser(browser: Browser, url: string): Promise<string> {
  await using profile = await browser.newContext()
  const page = await profile.newPage()
  const reply = <T>(path: RegExp): Promise<T> =>
    page.waitForResponse(path).then((response) => response.json() as Promise<T>)
  const [{ id }, { context, exit_url: exit }] = await Promise.all([
    reply<Admission>(/\/play\/v1\/sessions$/),
    reply<Briefing>(/\/context$/),
    page.goto(url),
  ])
  // A simulation must not report to the survey or recruiter that the study ends at.
  await page.route(
    (address) => address.href === exit,
    (route) => route.fulfill({ body: '' })
  )
  await drive(page, { context })
  return id
}
