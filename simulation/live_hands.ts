import { setTimeout } from 'node:timers/promises'
import type { Locator, Page } from 'playwright-core'
import { isObject } from '#protocol/json'
import type { Reply, View } from '#protocol/live/messages'
import type { LivePort } from '#simulation/live_participant'

/** Fills in and sends live pages in the real player. Live calls go straight to its socket. */
export function pagePort(
  page: Page,
  fill: (controls: Locator, value: unknown) => Promise<void>
): LivePort {
  const view = (): Promise<View | undefined> => page.evaluate('window.studyhallLive?.view')
  let last: View | undefined
  return {
    // The player can leave for the study's exit address before its last view has been read.
    view: async () =>
      (last = (await view().catch(() => undefined)) ?? (await afterwards(page, last))),
    news: (milliseconds) => setTimeout(milliseconds),
    send: (request) =>
      page
        .evaluate<Reply>(`window.studyhallLive.send(${JSON.stringify(request)})`)
        .catch(() => ({ stale: true })),
    leave: async () => {},
    async submit(step, values) {
      const form = page.locator(`[data-step="${step}"]`)
      try {
        for (const [name, value] of Object.entries(values)) {
          const controls = form.locator(`.answers [name=${JSON.stringify(name)}]`)
          await controls.first().waitFor({ state: 'attached', timeout: 5000 })
          if (!isObject(value)) await fill(controls, value)
          else {
            const buffer = Buffer.from(String(value.base64), 'base64')
            await controls.setInputFiles({
              name: String(value.name),
              mimeType: String(value.type),
              buffer,
            })
          }
        }
        await form.locator('[data-next]').click({ timeout: 5000 })
        await page.locator(`[data-step="${step}"][aria-busy="true"]`).waitFor({ state: 'detached' })
      } catch (error) {
        if ((await view().catch(() => undefined))?.step === step) throw error
      }
      const replies = await form
        .evaluateAll((all) => all.map((one) => one.dataset.reply))
        .catch(() => [])
      return JSON.parse(replies[0] ?? '{}')
    },
  }
}

async function afterwards(page: Page, last?: View): Promise<View | undefined> {
  if (page.isClosed()) throw new Error('The browser was closed.')
  const gone = !/\/(preview_)?experiments\//.test(page.url())
  return gone ? { kind: 'exit', reason: 'left', step: -1 } : last
}
