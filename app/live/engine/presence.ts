// Whose browser is there. A web process vouches for its sockets under a lease, so that its death is noticed.
import { type Game, asSession } from '#app/live/engine/game'
import type { Seat } from '#app/live/engine/ledger'
import { isThrough } from '#app/live/engine/moves'
import type { Command } from '#app/live/engine/types'

export const HEARTBEAT_MS = 5000
const LEASE_MS = 3 * HEARTBEAT_MS

export const hostOf = (connection: string): string => connection.slice(0, connection.indexOf('/'))

/** The newest socket of a session takes the place of any other. */
export function connect(game: Game, seat: Seat, connection: string): void {
  const state = game.edit(seat)
  if (state.connection && state.connection !== connection)
    game.rows.deliveries.push([state.connection])
  Object.assign(state, { connection, awaySince: undefined })
  if (state.dropped && !state.exit) {
    state.dropped = undefined
    game.log('returned', seat, {})
    if (state.initialised) game.write(seat.key, '_uproot_dropout', false, 'studyhall')
  }
  game.edit(game.cohort).hosts[hostOf(connection)] = game.now + LEASE_MS
  game.outdate(seat)
}

export function disconnect(game: Game, seat: Seat): void {
  Object.assign(game.edit(seat), { connection: undefined, awaySince: game.now })
}

/** Renews a lease, and mends whatever a lost message has left wrong. */
export function heartbeat(game: Game, { host, sockets }: Command & { type: 'heartbeat' }): void {
  game.edit(game.cohort).hosts[host] = game.now + LEASE_MS
  const open = new Set(sockets.map(([connection]) => connection))
  for (const seat of game.seats.values()) {
    const { connection } = seat.state
    if (connection && hostOf(connection) === host && !open.has(connection)) disconnect(game, seat)
  }
  for (const [connection, id, step] of sockets) {
    const seat = game.seats.get(id)
    if (seat && !seat.state.connection) connect(game, seat, connection)
    else if (seat?.state.connection !== connection) game.rows.deliveries.push([connection])
    else if (seat.state.step !== step) game.outdate(seat)
  }
}

export function endLeases(game: Game): void {
  for (const [host, until] of Object.entries(game.cohort.state.hosts)) {
    if (until > game.now) continue
    delete game.edit(game.cohort).hosts[host]
    for (const seat of game.seats.values())
      if (seat.state.connection && hostOf(seat.state.connection) === host) disconnect(game, seat)
  }
}

export function dropoutTime(game: Game, seat: Seat): number {
  const { awaySince, dropped, exit } = seat.state
  if (!awaySince || dropped || exit || isThrough(game, seat)) return Infinity
  return awaySince + Math.round(game.outline.dropoutSeconds * 1000)
}

/** From here on nobody waits for the session, even if the study's handler fails. */
export function dropOut(game: Game, seat: Seat): void {
  game.edit(seat).dropped = true
  game.log('dropout', seat, { page: seat.state.page })
  if (!seat.state.initialised) return
  game.write(seat.key, '_uproot_dropout', true, 'studyhall')
  game.attempt(null, seat, () => game.run(game.outline.onDropout, asSession(seat)))
}
