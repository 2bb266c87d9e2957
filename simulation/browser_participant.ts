import type { Browser } from 'playwright-core'
import { ownCode } from '#protocol/own'
import type { Admission, Briefing } from '#protocol/play_api'
import { StudyError } from '#protocol/problems'
import { type SessionEvent, SessionLog } from '#protocol/session_log'
import { QuickJsScripts } from '#sandbox/quickjs_scripts'
import { Mind, type Role } from '#simulation/mind'
import { type Outcome, arrivalOf } from '#simulation/participant'
import { drive } from '#simulation/robot'
import { SessionClient } from '#simulation/session_client'

/** Takes a session from the player's address to its end, in a browser profile of its own. */
export async function takePartInBrowser(
  browser: Browser,
  { playUrl, code }: { playUrl: string; code: string[] },
  url: string,
  role: Role
): Promise<Outcome> {
  await using profile = await browser.newContext()
  const page = await profile.newPage()
  const reply = <T>(path: RegExp): Promise<T> =>
    page.waitForResponse(path).then((response) => response.json() as Promise<T>)
  const address = Object.assign(new URL(url), {
    search: String(new URLSearchParams(arrivalOf(role).params)),
  })
  await role.admission.turn
  const [admission, { context, exit_url: exit, limits }] = await Promise.all([
    reply<Admission>(/\/play\/v1\/sessions$/),
    reply<Briefing>(/\/context$/),
    page.goto(address.href),
  ])
  // A simulation must not report to the survey or recruiter that the study ends at.
  await page.route(
    ({ href }) => href === exit,
    (route) => route.fulfill({ body: '' })
  )
  await page.locator('[data-frame], [data-stuck]').first().waitFor({ state: 'attached' })
  role.admission.pass()

  using scripts = await QuickJsScripts.create(limits, code)
  const mind = new Mind(scripts, context.seed, role)
  const error = await drive(page, {
    context,
    mind,
    lull: role.lull,
    own: code.length ? ownCode(scripts) : undefined,
  }).catch((thrown) => {
    if (!(thrown instanceof StudyError)) throw thrown
    return thrown
  })
  const { events } = await new SessionClient(playUrl, admission).call<{ events: SessionEvent[] }>(
    'GET',
    'events'
  )
  const log = new SessionLog(events)
  const frame = log.frames[log.position]?.id
  const deadEnd = !log.globalEvents.some(({ eventType }) => eventType === 'error')
  return {
    session: admission.id,
    log,
    mind,
    failure: error ? { deadEnd, frame, message: error.message } : undefined,
  }
}
