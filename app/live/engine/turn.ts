// One turn of a cohort: some commands, the deadlines that have come, and all that follows from them.
import { type Game, NeedsHistory } from '#app/live/engine/game'
import { intervene } from '#app/live/engine/interventions'
import type { Seat } from '#app/live/engine/ledger'
import { fail, isMoving, isThrough, proceed, sendOut } from '#app/live/engine/moves'
import {
  connect,
  disconnect,
  dropOut,
  dropoutTime,
  endLeases,
  heartbeat,
} from '#app/live/engine/presence'
import { TOLERANCE_MS, answer, timeOut } from '#app/live/engine/requests'
import type { Changes, Command, Delivery, TurnInput, TurnOutput } from '#app/live/engine/types'
import { sendViews } from '#app/live/engine/views'
import { releaseWaits } from '#app/live/engine/waits'

const MOST_PASSES = 1000

export function takeTurn(game: Game, input: TurnInput): TurnOutput {
  const replies: Delivery[] = []
  const refusals: Changes['refusals'] = []
  try {
    game.begin(input)
    for (const [index, command] of input.commands.entries()) {
      const refusal = carryOut(game, command, replies)
      if (refusal) refusals.push([index, refusal])
    }
    endLeases(game)
    if (game.mode === 'simulated') hasten(game)
    for (const seat of game.seats.values()) {
      if (dropoutTime(game, seat) <= game.now) dropOut(game, seat)
      if (seat.state.stage === 'page' && dueTime(seat) <= game.now) timeOut(game, seat)
    }
    // Whoever can still be released is, so that nobody is both seated and sent away.
    settle(game)
    const late = [...game.seats.values()].filter(
      (seat) => seat.state.stage === 'waiting' && dueTime(seat) <= game.now
    )
    for (const seat of late) sendOut(game, seat, 'waited_too_long')
    if (late.length) settle(game)
    sendViews(game)
  } catch (error) {
    if (error instanceof NeedsHistory) return { needsHistory: true }
    throw error
  }
  const changes = game.end()
  // A reply comes after the view that it led to.
  const deliveries = changes.deliveries.concat(replies)
  return { ...changes, deliveries, refusals, dueAt: nextDue(game) }
}

function carryOut(game: Game, command: Command, replies: Delivery[]): string | undefined | void {
  if (command.type === 'tick') return
  if (command.type === 'heartbeat') return heartbeat(game, command)
  if (command.type === 'intervene') return intervene(game, command)

  const { connection } = command
  const seat = game.seats.get(command.seat)
  if (command.type === 'disconnect')
    return seat?.state.connection === connection ? disconnect(game, seat) : undefined
  if (seat && (command.type === 'connect' || !seat.state.connection))
    connect(game, seat, connection)
  if (seat?.state.connection !== connection) return void replies.push([connection])
  if (command.type === 'connect') {
    if (game.outline.readsHeaders) seat.state.headers = command.headers
    return
  }
  const reply = answer(game, seat, command)
  replies.push([connection, JSON.stringify({ type: 'reply', id: command.id, reply })])
}

/** Moves everyone on who can move, until nobody can. */
function settle(game: Game): void {
  const unsettled = (seat: Seat): boolean =>
    isMoving(seat) || Boolean(seat.state.exit && seat.state.stage !== 'exited')
  for (let pass = 0; ; pass++) {
    // Every turn ends with all at rest, so only a seat that has changed can be on its way.
    for (const seat of game.changedSeats) {
      if (pass < MOST_PASSES) proceed(game, seat)
      else if (isMoving(seat)) fail(game, [seat], 'The waits go round without ever showing a page.')
      if (seat.state.exit && seat.state.stage !== 'exited') sendOut(game, seat, 'ended')
    }
    const before = game.rows.events.length
    releaseWaits(game)
    if (game.rows.events.length === before && !game.changedSeats.some(unsettled)) return
  }
}

function dueTime({ state: { deadline = Infinity, stage, connection, idle, step } }: Seat): number {
  return deadline + (stage === 'page' && connection && idle !== step ? TOLERANCE_MS : 0)
}

/** When no simulated participant has anything left to do, their next deadline comes at once. */
function hasten(game: Game): void {
  const inside = [...game.seats.values()].filter(
    (seat) => seat.state.connection && !seat.state.exit && !isThrough(game, seat)
  )
  if (!inside.length || inside.some(({ state }) => state.idle !== state.step)) return
  const timed = inside.filter(({ state }) => state.deadline)
  const first = Math.min(...timed.map(({ state }) => state.deadline!))
  const onPages = inside.some(({ state }) => state.stage === 'page')
  for (const seat of inside) {
    const state = game.edit(seat)
    state.idle = undefined
    if (timed.length ? state.deadline === first : !onPages)
      Object.assign(state, { deadline: game.now, idle: state.step })
  }
}

function nextDue(game: Game): number | null {
  let due = Math.min(...Object.values(game.cohort.state.hosts))
  for (const seat of game.seats.values())
    due = Math.min(due, dueTime(seat), dropoutTime(game, seat))
  return due === Infinity ? null : due
}
