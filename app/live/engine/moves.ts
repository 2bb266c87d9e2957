// How a session gets from one page to the next, and out of the live pages.
import { AS_COHORT, type Game, asSession } from '#app/live/engine/game'
import { COHORT, type Seat } from '#app/live/engine/ledger'
import { bookmark, leafAt, moveOn, returnTo } from '#app/live/engine/path'
import type { Passes } from '#app/live/engine/types'
import { draw } from '#app/live/engine/views'
import type { ExitReason } from '#protocol/live/messages'
import {
  type Leaf,
  type Meeting,
  Misdeclared,
  type NoShow,
  type Page,
  type Wait,
} from '#protocol/live/outline'
import { decimal } from '#protocol/server/money'
import { encode, plain } from '#protocol/server/values'

const MOST_PAGES_BACK = 25
const MOST_UNSEEN_PAGES = 10_000

export function isWait(leaf: Leaf): leaf is Wait {
  return leaf.type !== 'page' && leaf.type !== 'noShow'
}

export function initialiseCohort(game: Game): void {
  game.edit(game.cohort).initialised = true
  const { actor } = game
  game.actor = null
  game.set(COHORT, '_uproot_settings', game.settings, 'studyhall')
  game.run(game.outline.newCohort, AS_COHORT)
  game.actor = actor
}

export function initialise(game: Game, seat: Seat): void {
  if (!game.cohort.state.initialised) initialiseCohort(game)
  game.edit(seat).initialised = true
  game.write(seat.key, '_uproot_session', { $cohort: 0 }, 'studyhall')
  if (seat.label) game.write(seat.key, 'label', seat.label, 'studyhall')
  game.run(game.outline.newSession, asSession(seat))
}

export function enter(game: Game, seat: Seat, part: string): void {
  const { stage, finished } = seat.state
  if (stage === 'outside' && !finished.includes(part))
    Object.assign(game.edit(seat), { part, cursor: [-1], stage: 'leaving', anchor: undefined })
  game.outdate(seat)
}

/** Takes a session that is between two pages to the next that it has to stay on. */
export function proceed(game: Game, seat: Seat): void {
  const deadline = Date.now() + 5 * game.limits.scriptMs
  for (let pages = 0; isMoving(seat); pages++) {
    const opening = seat.state.stage === 'opening' && seat.state.initialised
    const leaf = opening ? leafAt(game, seat) : null
    game.outdate(seat)
    const fault = game.attempt(leaf, seat, () => {
      if (pages > MOST_UNSEEN_PAGES || (pages > 100 && Date.now() > deadline))
        throw new Misdeclared('The pages go round without ever showing one.')
      if (!seat.state.initialised) initialise(game, seat)
      else if (leaf) open(game, seat, leaf)
      else if (moveOn(game, seat)) game.edit(seat).stage = 'opening'
      else finishPart(game, seat)
    })
    if (fault) fail(game, [seat], fault)
  }
}

export function isMoving({ state: { stage, fault, exit } }: Seat): boolean {
  return (stage === 'leaving' || stage === 'opening') && !fault && !exit
}

/** They stay where they are until someone has it tried again. */
export function fail(game: Game, seats: Seat[], fault: string): void {
  for (const seat of seats) {
    game.edit(seat).fault = fault
    game.outdate(seat)
  }
}

function open(game: Game, seat: Seat, leaf: Leaf): void {
  const me = asSession(seat)
  const state = game.edit(seat)
  if (leaf.show && !game.run(leaf.show, me)) return skip(game, seat)
  game.run(leaf.early, me, { headers: state.headers ?? {} })
  game.run(leaf.beforeAlwaysOnce, me)
  if (leaf.beforeOnce && firstTime(game, seat, 'before')) game.run(leaf.beforeOnce, me)
  if (state.exit) return
  if (leaf.type === 'noShow') {
    close(game, seat, leaf)
    return void (state.stage = 'leaving')
  }

  Object.assign(state, { page: leaf.name, since: game.now, shown: state.shown + 1 })
  state.step++
  if (leaf.type === 'page') {
    state.stage = 'page'
    game.outdated.set(seat, draw(game, seat, leaf))
  } else arrive(game, seat, leaf)
  const limit = plain(game.given(leaf.type === 'page' ? leaf.timeout : leaf.maxWait, seat)) ?? null
  if (limit !== null && typeof limit !== 'number')
    throw new Misdeclared(`The time limit of ${leaf.name} has to be a number of seconds, or null.`)
  if (limit !== null)
    state.deadline = game.now + Math.round(Math.min(Math.max(limit, 0), 1e8) * 1000)
}

function arrive(game: Game, seat: Seat, wait: Wait): void {
  const state = game.edit(seat)
  state.stage = 'waiting'
  if (wait.type === 'grouping')
    state.groups = state.groups.filter(({ type }) => type !== (wait.groupType ?? 'group'))
  if (wait.type === 'grouping' || wait.type === 'barrier') return
  if (!isOfCohort(wait) && !game.groupOf(seat, wait.groupType))
    throw new Misdeclared(
      `${wait.name} waits for a group, and the session is in none. Put a groupCreatingWait before it.`
    )
  if (wait.type === 'synchronizing' && wait.waitFor) {
    const awaited = game.run(wait.waitFor, asSession(seat))
    state.waitsFor = game.chosen(awaited, [...game.seats.values()], 'waitFor').map(({ id }) => id)
  }
}

export function isOfCohort(wait: Meeting): boolean {
  return wait.type === 'synchronizing' && wait.synchronize === 'cohort'
}

/** How often the session has passed each wait that it shares with the cohort, or with this group. */
export function passesOf({ state }: Seat, group?: number): Passes | undefined {
  return group ? state.groups.find(({ id }) => id === group)?.passed : state.passed
}

function firstTime(game: Game, seat: Seat, when: string): boolean {
  const state = game.edit(seat)
  const mark = `${when} ${state.cursor}`
  if (state.once.includes(mark)) return false
  state.once = [...state.once.slice(-4 * MOST_PAGES_BACK), mark]
  return true
}

/** The hooks that follow a page's submission. */
export function close(game: Game, seat: Seat, page: Page | NoShow): void {
  const me = asSession(seat)
  game.run(page.afterAlwaysOnce, me)
  if (page.afterOnce && firstTime(game, seat, 'after')) game.run(page.afterOnce, me)
  game.run(page.beforeNext, me)
}

/** Passes over a page that was not opened. Nobody waits for the session there. */
export function skip(game: Game, seat: Seat): void {
  const leaf = leafAt(game, seat)
  if (isWait(leaf)) pass(game, seat, leaf)
  game.edit(seat).stage = 'leaving'
}

/** Leaves the page or wait for the next. `why` is the `context` of its page time. */
export function leave(game: Game, seat: Seat, why: string): void {
  const leaf = leafAt(game, seat)
  const state = game.edit(seat)
  endVisit(game, seat, why)
  state.stage = 'leaving'
  if (isWait(leaf)) pass(game, seat, leaf)
  else if (why === 'timeout') state.trail = []
  else state.trail = [...state.trail.slice(1 - MOST_PAGES_BACK), bookmark(game, seat)]
}

/** Others have acted on what came before a wait, so there is no way back over one. */
function pass(game: Game, seat: Seat, wait: Wait): void {
  Object.assign(game.edit(seat), { trail: [], once: [], anchor: bookmark(game, seat) })
  if (wait.type === 'grouping' || wait.type === 'barrier') return
  const passes = isOfCohort(wait)
    ? passesOf(seat)
    : passesOf(seat, game.groupOf(seat, wait.groupType)?.id ?? -1)
  if (passes) passes[`#${wait.name}`] = (passes[`#${wait.name}`] ?? 0) + 1
}

export function goBack(game: Game, seat: Seat, why: string): void {
  endVisit(game, seat, why)
  const state = game.edit(seat)
  returnTo(game, seat, state.trail.pop()!)
  state.stage = 'opening'
}

function finishPart(game: Game, seat: Seat): void {
  const state = game.edit(seat)
  state.finished.push(state.part!)
  Object.assign(state, { stage: 'outside', trail: [], once: [], step: state.step + 1 })
}

/** It has been through every part, so nothing more is expected of it. */
export function isThrough(game: Game, { state }: Seat): boolean {
  return state.finished.length >= game.outline.parts.size
}

export function sendOut(game: Game, seat: Seat, reason: ExitReason): void {
  const state = game.edit(seat)
  const { page } = state
  const exit = (state.exit ??= { reason })
  endVisit(game, seat, exit.reason)
  state.stage = 'exited'
  game.log('exit', seat, { reason: exit.reason, page })
}

function endVisit(game: Game, seat: Seat, why: string): void {
  const state = game.edit(seat)
  if (state.page) {
    const entered = new Date(state.since!).toISOString()
    game.rows.visits.push([seat.id, state.shown - 1, state.page, entered, game.time, why])
    if (state.stage === 'waiting') credit(game, seat, leafAt<Wait>(game, seat))
  }
  state.page = state.since = state.deadline = state.fields = state.waitsFor = undefined
  state.fault = state.inbox = state.messages = undefined
  state.step++
  game.outdate(seat)
}

function credit(game: Game, seat: Seat, { creditPerMinute, creditSeconds, place }: Wait): void {
  if (!creditPerMinute) return
  const { since, awaySince = game.now, deadline = game.now } = seat.state
  const waited = Math.max(Math.min(awaySince, deadline, game.now) - since!, 0) / 1000
  const before = String(plain(game.read(seat.key, 'wait_credit')))
  const earned = decimal(creditPerMinute)
    .times(creditSeconds ?? waited)
    .div(60)
  const total = earned.toDecimalPlaces(4).plus(/^-?\d+(\.\d+)?$/.test(before) ? before : 0)
  game.write(seat.key, 'wait_credit', encode(total), game.contextOf(place))
}
