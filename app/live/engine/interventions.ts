// What a researcher can do to a running cohort. The page that a session is moved from runs no hooks.
import { Declined, type Game } from '#app/live/engine/game'
import { createGroup } from '#app/live/engine/groups'
import type { Seat } from '#app/live/engine/ledger'
import {
  goBack,
  initialise,
  initialiseCohort,
  isThrough,
  leave,
  sendOut,
  skip,
} from '#app/live/engine/moves'
import { leafAt } from '#app/live/engine/path'
import { dropOut } from '#app/live/engine/presence'
import { retry } from '#app/live/engine/requests'
import type { Command, Intervention } from '#app/live/engine/types'
import { encode } from '#protocol/server/values'

const MOST_MESSAGES = 5
const CONTEXT = 'monitor'

/** Gives the reason if it cannot be done. Then nothing is changed. */
export function intervene(
  game: Game,
  { seats: ids, user, intervention }: Command & { type: 'intervene' }
): string | undefined {
  const seats = game.seatsOf(ids)
  let refusal: string | undefined
  const work = (): void => {
    if (intervention.action === 'group') regroup(game, seats, intervention)
    else if (intervention.action === 'new_cohort') initialiseCohort(game)
    else if (intervention.action === 'initialize' && !game.cohort.state.initialised)
      initialiseCohort(game)
    for (const seat of seats) {
      game.actor = seat.id
      move(game, seat, intervention)
    }
    // The values themselves are in their own log, under the session's consent.
    const { action, ...detail } = intervention
    const fields = 'fields' in detail ? Object.keys(detail.fields) : undefined
    game.log(action, null, { ...detail, fields, seats: ids }, user)
  }
  const fault = game.attempt(null, null, work, { onDeclined: (message) => (refusal = message) })
  if (intervention.action === 'dropout')
    for (const seat of seats)
      if (!seat.state.dropped && !seat.state.exit && !isThrough(game, seat)) dropOut(game, seat)
  return refusal ?? fault
}

function move(game: Game, seat: Seat, intervention: Intervention): void {
  const { stage, trail, deadline, exit, initialised, messages = [] } = seat.state
  switch (intervention.action) {
    case 'advance':
      if (stage === 'page' || stage === 'waiting') return leave(game, seat, 'advance')
      if (stage === 'opening') skip(game, seat)
      return retry(game, seat)
    case 'revert':
      if (stage === 'outside' || exit || !trail.length)
        throw new Declined(
          `Session ${seat.id} has no page to go back to. Nobody can go back over a wait or a timeout.`
        )
      return goBack(game, seat, 'revert')
    case 'end':
      if (!exit && !isThrough(game, seat)) sendOut(game, seat, 'ended')
      return
    case 'timeout':
      if (deadline) game.edit(seat).deadline = deadline + intervention.delta * 1000
      return game.outdate(seat)
    case 'message':
      game.edit(seat).messages = [...messages, intervention.message].slice(-MOST_MESSAGES)
      return game.outdate(seat)
    case 'fields':
      for (const [field, value] of Object.entries(intervention.fields))
        game.write(seat.key, field, encode(value), CONTEXT)
      return intervention.reload ? retry(game, seat) : undefined
    case 'reload':
      retry(game, seat)
      return game.send(seat, { type: 'reload' })
    case 'initialize':
    case 'new_session':
      if (!initialised || intervention.action === 'new_session') initialise(game, seat)
      return retry(game, seat)
  }
}

function regroup(
  game: Game,
  seats: Seat[],
  { how, size = seats.length, shuffle }: Intervention & { action: 'group' }
): void {
  if (how === 'same_group') size = seats.length
  if (how === 'by_size' && seats.length % size)
    throw new Declined(`${seats.length} sessions cannot be divided into groups of ${size}.`)
  const gone = seats.find(({ state }) => state.exit)
  if (gone && how !== 'reset') throw new Declined(`Session ${gone.id} has left the study.`)

  const lobbies = seats.map((seat) => {
    const leaf = seat.state.stage === 'waiting' ? leafAt(game, seat) : undefined
    return leaf?.type === 'grouping' ? leaf : undefined
  })
  const lobby = lobbies.find(Boolean)
  const type = (lobby ? lobby.groupType : game.groupOf(seats[0])?.state.type) ?? 'group'
  for (const seat of seats) {
    const former = game.groupOf(seat, type)
    if (former) {
      const state = game.edit(former)
      state.members = state.members.filter((id) => id !== seat.id)
      if (state.leader === seat.id) state.leader = state.members[0] ?? seat.id
      game.edit(seat).groups = seat.state.groups.filter(({ id }) => id !== former.id)
    }
    if (how === 'reset') game.write(seat.key, '_uproot_group', null, CONTEXT)
    retry(game, seat)
  }
  if (how === 'reset') return

  const dealt = shuffle ? game.draw().shuffle(seats) : seats
  for (let at = 0; at < dealt.length; at += size) {
    const minSize = Math.min(lobby?.minSize ?? size, size)
    const group = createGroup(game, dealt.slice(at, at + size), { type, minSize }, CONTEXT)
    game.run(lobby?.afterGrouping, { $group: group.id })
  }
  seats.forEach((seat, index) => lobbies[index] && leave(game, seat, 'grouped'))
}
