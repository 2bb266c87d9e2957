import type { Locator } from 'playwright-core'
import { readParameters } from '#protocol/frames/frame'
import { canvasBlock } from '#protocol/frames/tasks/canvas'
import { randomDots } from '#protocol/frames/tasks/dots'
import { taskText, tutorial } from '#protocol/frames/tasks/pages'
import { questionnaire } from '#protocol/frames/tasks/questionnaire'
import { listedTrial } from '#protocol/frames/tasks/trial'
import { stimulusSlider } from '#protocol/frames/tasks/slider'
import { voiceRecording } from '#protocol/frames/tasks/voice'
import { type JsonObject, isObject } from '#protocol/json'
import { Random } from '#protocol/random'
import type { PlannedFrame } from '#protocol/resolver/resolve'
import { type Asked, type Reply, type Value, ask } from '#protocol/trials/queries'
import { randomValue } from '#protocol/trials/simulated_replies'

/** Does a step of what a task asks for. True when the robot can press the way on. */
export type Hand = (scope: Locator) => Promise<boolean>

const timeout = 1500

/** How the robot answers a frame that is no plain form. `data` is the frame's simulated answer. */
export function handFor(frame: PlannedFrame, data: JsonObject, seed: number): Hand | undefined {
  switch (frame.kind) {
    case listedTrial.kind:
      return trialHand(frame, data.answers as Record<string, Reply>, seed)
    case randomDots.kind:
      return async (scope) => data.response !== null && press(scope, data.response)
    case taskText.kind:
      return async (scope) => data.key === 'button' || (data.key !== null && press(scope, data.key))
    case canvasBlock.kind:
      return async (scope) => {
        const number = await scope.locator('[data-slide]').getAttribute('data-slide', { timeout })
        return press(scope, (data.slides as JsonObject[])[Number(number)]?.key)
      }
    case tutorial.kind:
      return async (scope) => !(await scope.locator('.panel > [data-keys]').count()) || press(scope)
    case questionnaire.kind:
      return async (scope) => {
        const typed = Object.entries(data.answers as JsonObject).filter(
          ([, value]) => !(isObject(value) && 'audioFile' in value)
        )
        await scope
          .locator('[data-survey]')
          .evaluate((host, given) => host.fill(given), Object.fromEntries(typed), { timeout })
        return !(await scope.locator('[data-todo], [data-waiting], [data-voice]:empty').count())
      }
    case stimulusSlider.kind:
      return async (scope) => {
        const slider = scope.locator('input[type=range]')
        if (!(await slider.count())) return false
        await slider.evaluate((input, value) => void (input.value = value), data.value, { timeout })
        await slider.dispatchEvent('input', {}, { timeout })
        return true
      }
    case voiceRecording.kind:
      return async () => true
    default:
      return undefined
  }
}

/** Presses the wanted key if the frame takes it now, and else the first that it does. */
async function press(scope: Locator, wanted?: unknown): Promise<false> {
  const input = scope.locator('[data-keys]').first()
  if (!(await input.count())) return false
  const keys: string[] = JSON.parse((await input.getAttribute('data-keys', { timeout }))!)
  const key = keys.find((one) => one === wanted) ?? keys[0]
  // Playwright knows only the keys of one keyboard, and only in their own case.
  await input.dispatchEvent('keydown', { key }, { timeout })
  return false
}

function trialHand(frame: PlannedFrame, replies: Record<string, Reply>, seed: number): Hand {
  const queries = ask(readParameters(listedTrial, frame).parameters.queries, seed, frame.id)
  const left = queries.filter(({ type }) => type !== 'text-instruction')
  const fieldOf = (scope: Locator, { number }: Asked): Locator =>
    scope.locator(`[data-query="${number}"]`)
  return async (scope) => {
    if (!(await scope.locator('[data-next]').count())) return false
    for (; left.length; left.shift()) {
      const { value, unsure } = replies[left[0].tag]
      if (unsure) await fieldOf(scope, left[0]).locator('[data-unsure]').check({ timeout })
      else if (value !== null) await give(fieldOf(scope, left[0]), left[0], value)
    }
    if (!(await scope.locator('[data-retry]').count())) return true
    for (const query of queries.filter(({ tag }) => replies[tag]?.correct === false))
      await give(
        fieldOf(scope, query),
        query,
        query.type.endsWith('slider') ? Number(query.answer) : randomValue(query, new Random(seed))
      )
    return true
  }
}

async function give(field: Locator, { type, shown }: Asked, value: Value): Promise<void> {
  const list = Array.isArray(value) ? value : []
  switch (type) {
    case 'textbox':
      return field.locator('textarea').fill(String(value), { timeout })
    case 'multi-choice':
      return field.locator(`input[value="${value}"]`).check({ timeout })
    case 'multi-select':
      for (const option of shown)
        await field
          .locator(`input[value="${option}"]`)
          .setChecked(list.includes(option), { timeout })
      return
    case 'ranking':
      for (const [place, option] of list.entries()) {
        const order = await field
          .locator('li')
          .evaluateAll((items) => items.map((item) => Number(item.dataset.option)))
        for (let at = order.indexOf(Number(option)); at > place; at--)
          await field.locator(`li[data-option="${option}"] button`).first().click({ timeout })
      }
      return field.locator('.ranking ~ label input').first().check({ timeout })
    case 'multi-slider':
      for (const option of shown)
        await rate(field.locator(`input[data-option="${option}"]`), list[option])
      return
    default:
      return rate(field.locator('input[type=range]'), value)
  }
}

async function rate(slider: Locator, rating: unknown): Promise<void> {
  for (const point of [rating].flat()) {
    await slider.fill(String(point), { timeout })
    await slider.press('Enter', { timeout })
  }
}
