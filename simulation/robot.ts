import { setTimeout } from 'node:timers/promises'
import type { Locator, Page } from 'playwright-core'
import { imaginedContext, type SessionContext } from '#protocol/context'
import { DEFAULT_AGE_DAYS } from '#protocol/ages'
import type { Actor } from '#protocol/frames/frame'
import { liveFrame } from '#protocol/frames/live'
import { questionnaire } from '#protocol/frames/tasks/questionnaire'
import { type JsonObject, isObject } from '#protocol/json'
import type { OwnApi } from '#protocol/own'
import { StudyError } from '#protocol/problems'
import { LISTED_TRIAL, type PlannedFrame } from '#protocol/resolver/resolve'
import { answerFrame } from '#simulation/answers'
import { type Hand, handFor } from '#simulation/hands'
import { pagePort } from '#simulation/live_hands'
import { playLive } from '#simulation/live_participant'
import type { Lull } from '#simulation/lull'
import type { Mind } from '#simulation/mind'

const LOOK_MS = 40
const ACT_MS = 1500
/** A form that is not through by then has refused the answers. */
const FORM_MS = 60_000
const IMAGE_CHOICES = ['selectedImage', 'currentlyHighlighted']

export interface RobotOptions {
  context?: SessionContext
  own?: OwnApi
  mind?: Mind
  lull?: Lull
  /** Stops when a frame whose id this accepts is showing. */
  until?: (frame: string) => boolean
  /** How long one frame may take. */
  patienceMs?: number
}

/**
 * Goes through the real player with clicks and keys. Views mark what has to be done with `data-todo`,
 * and the way on with `data-next`; the answers are those of the frame's simulation.
 */
export async function drive(page: Page, options: RobotOptions = {}): Promise<void> {
  const { context = imaginedContext(1, DEFAULT_AGE_DAYS), until, patienceMs = 600_000 } = options
  const inPlayer = (): boolean => /\/(preview_)?experiments\//.test(page.url())
  let current = {
    id: '',
    since: Date.now(),
    answers: {} as JsonObject,
    hand: undefined as Hand | undefined,
  }

  for (; inPlayer(); await setTimeout(LOOK_MS)) {
    if (page.isClosed()) throw new Error('The browser was closed.')
    const seen = await look(page).catch(() => null)
    if (!seen) continue
    if (seen.stuck) throw new StudyError(seen.stuck)
    if (seen.ended || (seen.frame && until?.(seen.frame.id))) return
    if (seen.frame?.kind === liveFrame.kind && seen.frame.id !== current.id) {
      const { mind, lull } = options
      await playLive(pagePort(page, fill), seen.frame, { mind, lull, seed: seen.seed })
      current = { id: seen.frame.id, since: Date.now(), answers: {}, hand: undefined }
    } else if (seen.frame && seen.frame.id !== current.id) {
      const { frame, seed } = seen
      // The options that a listed trial shows follow the session's own seed.
      const setting = frame.kind === LISTED_TRIAL ? { ...context, seed } : context
      const attempt = (decide?: Actor['decide']) =>
        answerFrame(frame, setting, options.own, { decide })
      const { data } = options.mind ? (await options.mind.answer(frame, attempt)).answer : attempt()
      const hand = handFor(frame, data, seed)
      const answers = hand
        ? {}
        : { ...([data.formData, data.answers, data].find(isObject) as JsonObject) }
      current = { id: frame.id, since: Date.now(), answers, hand }
    }
    const limit =
      seen.frame?.kind === questionnaire.kind ? Math.min(patienceMs, FORM_MS) : patienceMs
    if (Date.now() - current.since > limit) {
      throw new StudyError(`The frame "${current.id}" did not end within ${limit / 1000} seconds.`)
    }
    const scope = seen.frame
      ? page.locator(`[data-frame=${JSON.stringify(seen.frame.id)}]`)
      : page.locator('.message')
    // The page can move on between looking and acting. The next look sees where it is.
    await act(scope, current.answers, seen.frame && current.hand).catch(() => {})
  }
}

function look(
  page: Page
): Promise<{ frame?: PlannedFrame; seed: number; stuck?: string; ended?: boolean }> {
  return page.evaluate(
    `({ frame: window.studyhallFrame, seed: window.studyhallSeed, stuck: document.querySelector('[data-stuck]')?.textContent, ended: !!document.querySelector('[data-end]') })`
  )
}

async function act(scope: Locator, answers: JsonObject, hand?: Hand): Promise<void> {
  const timeout = ACT_MS
  if (hand && (await scope.locator('[data-waiting]').count())) return
  const todo = scope.locator('[data-todo]').first()
  if (await todo.count()) {
    if ((await todo.getAttribute('data-todo', { timeout })) === 'play')
      return todo.evaluate((media) => media.play(), null, { timeout })
    if (await todo.isEnabled({ timeout })) await todo.click({ timeout })
    return
  }

  if (hand && !(await hand(scope))) return
  for (const [name, value] of Object.entries(answers)) {
    if (IMAGE_CHOICES.includes(name) && value) {
      const image = scope.locator(`button[data-image=${JSON.stringify(value)}]:enabled`)
      if (!(await image.count())) return
      // Images overlap, so the click goes to the image itself and not to a point on the screen.
      await image.first().dispatchEvent('click', {}, { timeout })
    } else {
      const controls = scope.locator(`[name=${JSON.stringify(name)}]:enabled`)
      // A question may be on a later page of the frame.
      if (!(await controls.count())) continue
      await fill(controls, value)
    }
    delete answers[name]
  }
  const next = scope.locator('[data-next]:enabled')
  if (await next.count()) await next.click({ timeout })
}

async function fill(controls: Locator, value: unknown): Promise<void> {
  const timeout = ACT_MS
  for (const control of await controls.all()) {
    const [type, own] = await control.evaluate((input) => [input.type, input.value], null, {
      timeout,
    })
    if (type === 'radio' || type === 'checkbox') {
      const wanted = value === true && type === 'checkbox' ? true : isChosen(own, value)
      if (wanted || type === 'checkbox') await control.setChecked(wanted, { timeout })
    } else if (type === 'select-one') await control.selectOption(String(value), { timeout })
    else
      await control.fill(type === 'date' ? String(value).slice(0, 10) : String(value), { timeout })
  }
}

/** Several ticks are saved as a list, or joined by commas. */
function isChosen(option: string, answer: unknown): boolean {
  return Array.isArray(answer)
    ? answer.map(String).includes(option)
    : `,${answer},`.includes(`,${option},`)
}
