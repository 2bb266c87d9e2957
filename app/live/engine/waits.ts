// Who leaves a wait. Every kind is a pool of waiting sessions and a rule, looked at after each change.
import { AS_COHORT, type Game, asGroup, asSession } from '#app/live/engine/game'
import { formGroups, tidy } from '#app/live/engine/groups'
import type { Group, Seat } from '#app/live/engine/ledger'
import { fail, isOfCohort, leave, passesOf, sendOut } from '#app/live/engine/moves'
import { leafAt } from '#app/live/engine/path'
import type { Barrier, Meeting, Wait } from '#protocol/live/outline'

/** How long a group that is too small waits for a newcomer, where the wait sets no limit. */
const TOP_UP_MS = 300_000

interface Pool {
  wait: Wait
  seats: Seat[]
  group?: Group
  /** How often its sessions have passed this wait before. */
  turn: number
}

export function releaseWaits(game: Game): void {
  for (const pool of poolsOf(game)) {
    const { wait, seats } = pool
    // An earlier pool's hook may have sent some of them out.
    if (seats.some(({ state }) => state.exit)) continue
    if (wait.type === 'synchronizing' || wait.type === 'closer') meet(game, wait, pool)
    else {
      const present = seats
        .filter(({ state }) => state.connection && !state.fault)
        .sort((a, b) => a.state.since! - b.state.since!)
      if (!present.length) continue
      if (wait.type === 'grouping') formGroups(game, wait, present)
      else applyRule(game, wait, present)
    }
  }
}

/** Waits of one name share their pool, wherever they stand among the pages. */
function poolsOf(game: Game): Iterable<Pool> {
  const pools = new Map<string, Pool>()
  for (const seat of game.seats.values()) {
    if (seat.state.stage !== 'waiting' || game.calm.has(game.meetings.get(seat)!)) continue
    const wait = leafAt<Wait>(game, seat)
    const meets = wait.type === 'synchronizing' || wait.type === 'closer'
    const group = meets && !isOfCohort(wait) ? game.groupOf(seat, wait.groupType) : undefined
    // The researcher has taken it out of its group, and it stays until it is given another.
    if (meets && !isOfCohort(wait) && !group) continue
    if (group) game.meetings.set(seat, group)
    const turn = (meets && passesOf(seat, group?.id)![`#${wait.name}`]) || 0
    const key = `${wait.name}/${group?.id}/${turn}`
    if (!pools.has(key)) pools.set(key, { wait, seats: [], group, turn })
    pools.get(key)!.seats.push(seat)
  }
  for (const { group } of pools.values()) if (group) game.calm.add(group)
  return pools.values()
}

function applyRule(game: Game, wait: Barrier, present: Seat[]): void {
  const fault = game.attempt(wait, null, () => {
    const result = game.run(wait.release, present.map(asSession), AS_COHORT)
    const released = game.chosen(result ?? [], present, 'release')
    if (!released.length) return
    game.run(wait.onRelease, released.map(asSession))
    release(game, wait, released)
  })
  if (fault) fail(game, present, fault)
}

function meet(game: Game, wait: Meeting, { seats, group, turn }: Pool): void {
  const mark = `#${wait.name}`
  const here = new Set(seats)
  const { part } = seats[0].state
  const stillComing = (one: Seat): boolean => {
    const passes = passesOf(one, group?.id)
    if (here.has(one) || !passes || one.state.exit || one.state.finished.includes(part!))
      return false
    return (passes[mark] ?? 0) <= turn
  }
  const members = group ? game.seatsOf(group.state.members) : [...game.seats.values()]
  const coming = members.filter(stillComing)
  if (group) {
    // A dropout loses its place only now that it would hold others up.
    for (const one of coming) if (one.state.dropped) sendOut(game, one, 'dropped_out')
    if (game.activeIn(group).length < group.state.minSize) return fallShort(game, group, seats)
  }
  const missing = new Set(coming.filter(({ state }) => !state.dropped).map(({ id }) => id))
  const ready = seats.filter(({ state: { waitsFor } }) =>
    waitsFor ? !waitsFor.some((id) => missing.has(id)) : !missing.size
  )
  if (!ready.length || ready.some(({ state }) => state.fault)) return

  const fault = game.attempt(wait, null, () => {
    const { passed } = group ? game.edit(group) : game.edit(game.cohort)
    if (group) tidy(game, group)
    if ((passed[mark] ?? 0) <= turn) {
      passed[mark] = turn + 1
      game.run(wait.allHere, group ? asGroup(group) : AS_COHORT)
    }
    release(game, wait, ready, group)
    if (wait.type === 'closer') dissolve(game, group!)
  })
  if (fault) fail(game, ready, fault)
}

function fallShort(game: Game, group: Group, waiting: Seat[]): void {
  for (const seat of waiting) {
    if (!group.state.toppedUpAt) sendOut(game, seat, 'group_too_small')
    else if (!seat.state.deadline) game.edit(seat).deadline = game.now + TOP_UP_MS
  }
}

function release(game: Game, { name }: Wait, seats: Seat[], group?: Group): void {
  game.log('released', null, { page: name, group: group?.id, seats: seats.map(({ id }) => id) })
  for (const seat of seats) leave(game, seat, 'released')
}

function dissolve(game: Game, group: Group): void {
  game.edit(group).toppedUpAt = undefined
  for (const seat of game.seatsOf(group.state.members)) {
    const state = game.edit(seat)
    state.groups = state.groups.filter(({ id }) => id !== group.id)
  }
}
