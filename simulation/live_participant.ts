// A simulated participant on a study's live pages.
import { type Answer, fieldsOf, misdecided, secondsOf } from '#protocol/frames/answer'
import type { Actor } from '#protocol/frames/frame'
import { readingSeconds } from '#protocol/frames/reading_time'
import { type JsonObject, isObject } from '#protocol/json'
import { LiveLine } from '#protocol/live/line'
import { MAIN_PART, type Reply, type Request, type Shown, type View } from '#protocol/live/messages'
import type { Admission } from '#protocol/play_api'
import { StudyError } from '#protocol/problems'
import { Random } from '#protocol/random'
import type { PlannedFrame } from '#protocol/resolver/resolve'
import { usualAnswer } from '#simulation/live_answers'
import { Lull } from '#simulation/lull'
import type { Mind } from '#simulation/mind'

const LOOK_MS = 100
const MOST_REFUSALS = 100
const MOST_CALLS = 1000
const MOST_PAGES = 10_000
const HELD_MS = 120_000

/** The way to a session's live pages: a socket of its own, or a real player. */
export interface LivePort {
  view(): Promise<View | undefined>
  /** Settles when there is news, or after this long. */
  news(milliseconds: number): Promise<unknown>
  send(request: Request): Promise<Reply>
  submit(step: number, values: JsonObject): Promise<Reply>
  leave(early: boolean): Promise<unknown>
}

export function socketPort(playUrl: string, { id, token }: Admission): LivePort {
  const address = `${playUrl.replace('http', 'ws')}/play/v1/sessions/${id}/live`
  const line = new LiveLine(() => new WebSocket(address), token)
  return {
    async view() {
      if (line.refusal) throw new StudyError(`The live pages were closed. ${line.refusal.reason}`)
      return line.view
    },
    news: (milliseconds) =>
      new Promise<void>((resolve) => {
        const done = (): void => (stop(), clearTimeout(timer), resolve())
        const [stop, timer] = [line.listen(done), setTimeout(done, milliseconds)]
      }),
    send: (request) => line.send(request),
    submit: (step, values) => line.send({ type: 'submit', step, values }),
    leave: (early) => line.send({ type: 'leave', early }).finally(() => line.close()),
  }
}

interface Person {
  seed: number
  mind?: Mind
  lull?: Lull
}

/** Plays one part to its end, and gives what its frame saves. */
export async function playLive(
  port: LivePort,
  frame: PlannedFrame,
  { seed, mind, lull = new Lull(Infinity) }: Person
): Promise<{ answer: Answer; label: JsonObject }> {
  const part = String(frame.part ?? MAIN_PART)
  let [seconds, pages, decisions] = [0, 0, 0]
  let label: JsonObject = {}

  /** simulate.ts names a live page as it would a frame. */
  async function ask<T>(page: Shown, attempt: (decide?: Actor['decide']) => T): Promise<T> {
    if (!mind) return attempt()
    const asked = await mind.answer(
      { id: `${decisions++}-${page.name}`, kind: frame.kind },
      attempt
    )
    label = { ...label, ...asked.label }
    return asked.answer
  }

  async function rest(step: number): Promise<void> {
    const since = Date.now()
    const alone = await lull.rest(port.news(LOOK_MS))
    if (alone && Date.now() - since >= LOOK_MS / 2) await port.send({ type: 'idle', step })
  }

  /** Makes the live calls that the script asks for. False if the page has changed meanwhile. */
  async function act(step: number): Promise<boolean> {
    for (let calls = 0; calls < MOST_CALLS; calls++) {
      const page = await port.view()
      if (page?.step !== step || !('html' in page)) return false
      const decided = await ask(page, (decide) => decide?.('act', seen(page)))
      if (!decided?.value) return true
      const { call: name, data } = isObject(decided.value) ? decided.value : ({} as JsonObject)
      if (typeof name !== 'string')
        throw misdecided('act', decided.value, '{call, data}, or nothing')
      unfaulted(await port.send({ type: 'call', step, name, data }))
    }
    throw new StudyError(`act in simulate.ts makes over ${MOST_CALLS} calls on one page.`)
  }

  async function fillIn(page: Shown & View): Promise<void> {
    const random = new Random(seed, `${frame.id}/${pages}`)
    const fields = Object.entries(page.fields ?? {})
    for (let refusals = 1; ; refusals++) {
      const decided = await ask(page, (decide) => decide?.('respond', seen(page)))
      const usual = Object.fromEntries(
        fields.map(([name, one]) => [name, usualAnswer(one, random)])
      )
      const values = { ...usual, ...(decided && fieldsOf(decided, 'respond')) }
      let reply = unfaulted(await port.submit(page.step, values))
      for (const until = Date.now() + HELD_MS; reply.held;) {
        if (Date.now() > until) throw new StudyError(`mayProceed of ${page.name} never says yes.`)
        await rest(page.step)
        reply = unfaulted(await port.submit(page.step, values))
      }
      if (!reply.errors) {
        const reading = readingSeconds(page.html, random) + 3 * fields.length
        return void (seconds += secondsOf(decided, reading))
      }
      if (refusals < MOST_REFUSALS) continue
      const reasons = Object.entries(reply.errors).map(([name, all]) => `${name} ${all[0]}`.trim())
      throw new StudyError(
        `The page ${page.name} keeps refusing its answers (${reasons.join(' ')}). Give it a respond in simulate.ts that it accepts.`
      )
    }
  }

  const { errors } = await port.send({ type: 'enter', part })
  if (errors) throw new StudyError(errors[''][0])
  for (let done = -1; ;) {
    const view = await port.view()
    if (view?.kind === 'fault') unfaulted({ fault: view })
    if (view?.kind === 'exit' || (view?.kind === 'outside' && view.finished.includes(part))) {
      const data = { outcome: view.kind === 'exit' ? view.reason : 'finished' }
      return { answer: { type: 'DEFAULT', namesVideos: false, data, seconds }, label }
    }
    if (!view || !('html' in view) || view.step === done) {
      await rest(view?.step ?? 0)
      continue
    }
    if (++pages > MOST_PAGES) throw new StudyError(`The study keeps coming back to ${view.name}.`)
    done = view.step
    if ((await act(done)) && view.kind === 'page' && view.nextButton !== false) await fillIn(view)
  }
}

function seen({ name, title, html, vars = {}, fields = {}, chat }: Shown): JsonObject {
  return { name, title, html, vars, fields, chat }
}

function unfaulted(reply: Reply): Reply {
  if (reply.fault) throw new StudyError(reply.fault.detail ?? 'A hook of server.ts failed.')
  return reply
}
