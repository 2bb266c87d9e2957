// What a participant can do on a live page.
import { Declined, type Game, asSession } from '#app/live/engine/game'
import type { ChatEntry, Seat } from '#app/live/engine/ledger'
import { close, enter, goBack, isThrough, leave, sendOut } from '#app/live/engine/moves'
import { leafAt } from '#app/live/engine/path'
import type { Command } from '#app/live/engine/types'
import { chatLine, faultFor, fieldsOf } from '#app/live/engine/views'
import { type JsonObject, isObject } from '#protocol/json'
import { describeLimit } from '#protocol/limits'
import { readAnswers } from '#protocol/live/answers'
import type { Reply, Request } from '#protocol/live/messages'
import { Misdeclared, type Page, type Wait, isHook } from '#protocol/live/outline'
import { encode, plain } from '#protocol/server/values'

/** A browser hands in its form when its own clock runs out. The server waits this long for it. */
export const TOLERANCE_MS = 2000

type Asking = Command & { type: 'request' }

export function answer(game: Game, seat: Seat, command: Asking): Reply {
  const { request, client, id } = command
  const { stage, step, call } = seat.state
  const { requests = 0 } = seat.state
  if (requests >= game.limits.sessionEvents && request.type !== 'leave')
    return refusal(
      `The limit of events in a session is ${describeLimit(game.limits, 'sessionEvents')}.`
    )!
  game.edit(seat).requests = requests + 1
  switch (request.type) {
    case 'enter':
      if (!game.outline.parts.has(request.part))
        return { errors: { '': [`server.ts has no part "${request.part}".`] } }
      enter(game, seat, request.part)
      return {}
    case 'retry':
      retry(game, seat)
      return {}
    case 'leave':
      depart(game, seat, request.early)
      return {}
  }

  if (request.step !== step || (stage !== 'page' && stage !== 'waiting')) return { stale: true }
  const leaf = leafAt<Page | Wait>(game, seat)
  switch (request.type) {
    case 'idle':
      if (game.mode === 'simulated') game.edit(seat).idle = step
      return {}
    case 'call':
    case 'chat':
      // After a broken connection, a browser sends again what it has had no reply to.
      if (call?.[0] === client && id <= call[1]) return {}
      game.edit(seat).call = [client, id]
      return request.type === 'call'
        ? liveCall(game, seat, leaf, request)
        : chat(game, seat, leaf, request.text)
  }

  if (leaf.type !== 'page') return { stale: true }
  if (request.type === 'back') {
    if (!leaf.allowBack || !seat.state.trail.length) return { stale: true }
    goBack(game, seat, 'back')
    return {}
  }
  const { deadline = Infinity } = seat.state
  if (command.at >= deadline - (request.timedOut ? TOLERANCE_MS : 0)) {
    timeOut(game, seat, request.values)
    return {}
  }
  return request.timedOut ? { held: true } : submit(game, seat, leaf, request.values)
}

/** A wait's hook failed for all who are there, so one of them can have it tried for all. */
export function retry(game: Game, seat: Seat): void {
  const { stage, page } = seat.state
  const others = stage === 'waiting' ? [...game.seats.values()] : []
  for (const one of [seat, ...others.filter(({ state }) => state.fault && state.page === page)]) {
    game.edit(one).fault = undefined
    game.outdate(one)
  }
}

function depart(game: Game, seat: Seat, early: boolean): void {
  if (seat.state.exit || isThrough(game, seat)) return
  if (early || seat.state.stage !== 'outside') sendOut(game, seat, 'left')
  // Its plan had no frame for the other parts.
  else game.edit(seat).finished = [...game.outline.parts.keys()]
}

/** Runs hooks for a request. A refusal changes nothing either, and is no fault. */
function replying(
  game: Game,
  seat: Seat,
  leaf: Page | Wait,
  work: () => Reply,
  secrets?: string[]
): Reply {
  let reply: Reply = {}
  const fault = game.attempt(leaf, seat, () => (reply = work()), {
    secrets,
    onDeclined: (message) => (reply = { errors: { '': [message] } }),
  })
  return fault ? { fault: faultFor(game, fault) } : reply
}

function submit(game: Game, seat: Seat, page: Page, given: JsonObject): Reply {
  const me = asSession(seat)
  const { values, errors } = readAnswers(fieldsOf(seat, page), given)
  if (Object.keys(errors).length) return refusal(errors)!
  const work = (): Reply => {
    const invalid = refusal(game.run(page.validate, me, values))
    if (invalid) return invalid
    if (page.mayProceed && !game.run(page.mayProceed, me, values)) return { held: true }
    const stealth = stealthOf(game, seat, page)
    const apart = Object.fromEntries(stealth.map((name) => [name, values[name]]))
    const rejected = refusal(game.run(page.handleStealthFields, me, apart))
    if (rejected) return rejected
    save(game, seat, page, values, stealth)
    close(game, seat, page)
    leave(game, seat, 'submit')
    return {}
  }
  return replying(game, seat, page, work, secretsIn(seat, page, values))
}

/** Keeps each answer that is valid, and goes on even if a hook fails: a deadline has to hold. */
export function timeOut(game: Game, seat: Seat, given: JsonObject = {}): void {
  const page = leafAt<Page>(game, seat)
  const { values } = readAnswers(fieldsOf(seat, page), given)
  const secrets = secretsIn(seat, page, values)
  const step = (work: () => unknown): unknown => game.attempt(page, seat, work, { secrets })
  let valid = false
  step(() => {
    const whole = Object.keys(values).length === Object.keys(fieldsOf(seat, page)).length
    valid = !page.validate || (whole && !refusal(game.run(page.validate, asSession(seat), values)))
  })
  step(() => save(game, seat, page, valid ? values : {}, stealthOf(game, seat, page)))
  step(() => game.run(page.timeoutReached, asSession(seat)))
  step(() => close(game, seat, page))
  leave(game, seat, 'timeout')
}

function stealthOf(game: Game, seat: Seat, page: Page): string[] {
  const named = game.given(page.stealthFields, seat) ?? []
  if (!Array.isArray(named)) throw new Misdeclared('stealthFields has to give a list of names.')
  return Object.entries(fieldsOf(seat, page))
    .filter(([name, { type }]) => type === 'file' || named.includes(name))
    .map(([name]) => name)
}

/** What an error's message must not carry into the log. */
function secretsIn(seat: Seat, page: Page, values: JsonObject): string[] {
  const { stealthFields: named = [] } = page
  return Object.entries(fieldsOf(seat, page))
    .filter(([name, { type }]) => type === 'file' || isHook(named) || named.includes(name))
    .flatMap(([name]) => {
      const value = plain(values[name])
      return isObject(value) ? Object.values(value) : [value ?? []].flat()
    })
    .map((value) => String(value).slice(0, 200))
    .filter(Boolean)
}

/** A missing answer is stored as null, so that an earlier round's cannot pass for it. */
function save(game: Game, seat: Seat, page: Page, values: JsonObject, stealth: string[]): void {
  const context = game.contextOf(page.place)
  for (const name of Object.keys(fieldsOf(seat, page)))
    if (!stealth.includes(name))
      game.write(seat.key, name, Object.hasOwn(values, name) ? values[name] : null, context)
}

function refusal(given: unknown): Reply | undefined {
  const result = plain(given)
  const lists = Object.entries(isObject(result) ? result : { '': result })
    .map(([name, messages]) => [name, [messages].flat().filter(Boolean).map(String)] as const)
    .filter(([, messages]) => messages.length)
  return lists.length ? { errors: Object.fromEntries(lists) } : undefined
}

function liveCall(
  game: Game,
  seat: Seat,
  leaf: Page | Wait,
  { name, data }: Request & { type: 'call' }
): Reply {
  const { live = {} } = leaf
  if (!Object.hasOwn(live, name)) return refusal(`${leaf.name} has no live function "${name}".`)!
  const declared = live[name]
  const form = isHook(declared) ? null : readAnswers(declared.fields, isObject(data) ? data : {})
  const hook = isHook(declared) ? declared : declared.run
  return (
    refusal(form?.errors) ??
    replying(game, seat, leaf, () => ({
      value: plain(game.run(hook, asSession(seat), form?.values ?? encode(data ?? {}))),
    }))
  )
}

function chat(game: Game, seat: Seat, leaf: Page | Wait, text: string): Reply {
  const group = leaf.chat && game.groupOf(seat)
  if (!group) return refusal(`${leaf.name} has no chat.`)!
  return replying(game, seat, leaf, () => {
    const { onMessage, chatName } = game.outline
    if (!text.trim()) throw new Declined('The message is empty.')
    game.run(onMessage, asSession(seat), text)
    const place = Number(game.read(seat.key, 'member_id')) + 1
    const from = String(plain(game.run(chatName, asSession(seat))) ?? `#${place}`)
    const number = (game.chats.get(`chat/${group.id}`)?.at(-1)?.number ?? 0) + 1
    const entry: ChatEntry = { number, session: seat.id, from, text }
    game.write(`chat/${group.id}`, 'entry', entry, game.contextOf(leaf.place))
    for (const member of game.activeIn(group))
      if (game.groupOf(member) === group)
        game.send(member, { type: 'chat', line: chatLine(entry, member) })
    return {}
  })
}
