import type { Browser } from 'playwright-core'
import { ownCode } from '#protocol/own'
import type { Admission, Briefing } from '#protocol/play_api'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { drive } from '#simulation/robot'

/** Takes a session from the player's address to its end, in a browser profile of its own. */
export async function takePartInBrowser(
  browser: Browser,
  url: string,
  code: string[]
): Promise<string> {
  await using profile = await browser.newContext()
  const page = await profile.newPage()
  const reply = <T>(path: RegExp): Promise<T> =>
    page.waitForResponse(path).then((response) => response.json() as Promise<T>)
  const [{ id }, { context, exit_url: exit, limits }] = await Promise.all([
    reply<Admission>(/\/play\/v1\/sessions$/),
    reply<Briefing>(/\/context$/),
    page.goto(url),
  ])
  // A simulation must not report to the survey or recruiter that the study ends at.
  await page.route(
    (address) => address.href === exit,
    (route) => route.fulfill({ body: '' })
  )
  using scripts = await QuickJsScripts.create(limits, code)
  await drive(page, { context, own: code.length ? ownCode(scripts) : undefined })
  return id
}
