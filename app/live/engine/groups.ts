// Forming groups, and topping them up.
import { AS_COHORT, type Game, asGroup, asSession } from '#app/live/engine/game'
import type { Group, Seat } from '#app/live/engine/ledger'
import { fail, isThrough, leave, passesOf } from '#app/live/engine/moves'
import { leafAt, returnTo } from '#app/live/engine/path'
import type { GroupState } from '#app/live/engine/types'
import { type Grouping, Misdeclared } from '#protocol/live/outline'

export function createGroup(
  game: Game,
  members: Seat[],
  options: Pick<GroupState, 'type' | 'minSize' | 'toppedUpAt'>,
  context: string
): Group {
  const leader = game.draw().pick(members).id
  const group = game.addGroup({ ...options, members: [], leader, passed: {} })
  const round = game.get(members[0].key, 'round')
  if (round) game.set(group.key, 'round', round, context)
  for (const seat of members) join(game, seat, group, context)
  return group
}

/** The newcomer takes the lowest `member_id` that is free, and with it any role that follows from it. */
function join(game: Game, seat: Seat, group: Group, context: string): void {
  const { type, members } = game.edit(group)
  const taken = new Set(game.seatsOf(members).map(({ key }) => game.read(key, 'member_id')))
  let place = 0
  while (taken.has(place)) place++
  members.splice(place, 0, seat.id)
  const state = game.edit(seat)
  state.groups = [
    ...state.groups.filter((one) => one.type !== type),
    { id: group.id, type, passed: {} },
  ]
  game.write(seat.key, '_uproot_group', asGroup(group), context)
  game.write(seat.key, 'member_id', place, context)
}

/** Strikes off whoever has gone, and finds another leader if that was the one. */
export function tidy(game: Game, group: Group): void {
  const members = game.activeIn(group).map(({ id }) => id)
  if (members.length === group.state.members.length) return
  const state = Object.assign(game.edit(group), { members })
  if (members.length && !members.includes(state.leader)) state.leader = Math.min(...members)
}

/** `present` are those who wait there with their browser open, earliest first. */
export function formGroups(game: Game, wait: Grouping, present: Seat[]): void {
  const { groupSize, minSize = groupSize, maxSize = groupSize, batchSize = groupSize } = wait
  const free = wait.topUp ? present.filter((seat) => !topUp(game, wait, seat)) : present
  const overdue = free.some(({ state }) => state.deadline! <= game.now)
  const short = Boolean(wait.startShort && overdue)
  if (free.length < (short ? minSize : batchSize)) return

  let teams: Seat[][] = []
  const fault = game.attempt(wait, null, () => {
    if (wait.formGroups) {
      const made = game.run(wait.formGroups, free.map(asSession), AS_COHORT)
      const lists = Array.isArray(made) ? made : [made]
      game.chosen(lists.flat(), free, 'formGroups')
      teams = lists.map((list) => game.chosen(list, free, 'formGroups'))
      if (teams.some(({ length }) => length < minSize || length > maxSize))
        throw new Misdeclared(`formGroups has to give groups of ${minSize} to ${maxSize} sessions.`)
      return
    }
    const whole = free.length - (free.length % groupSize)
    const dealt = [
      ...game.draw().shuffle(free.slice(0, whole)),
      ...(short ? free.slice(whole) : []),
    ]
    for (let at = 0; at + minSize <= dealt.length; at += groupSize)
      teams.push(dealt.slice(at, at + groupSize))
  })
  if (fault) return fail(game, free, fault)
  for (const team of teams) form(game, wait, team)
}

function form(game: Game, wait: Grouping, members: Seat[]): void {
  const { groupType: type = 'group', minSize = wait.groupSize, name } = wait
  const fault = game.attempt(wait, null, () => {
    const options = { type, minSize, toppedUpAt: wait.topUp ? name : undefined }
    const group = createGroup(game, members, options, game.contextOf(wait.place))
    if (wait.selectLeader) {
      const leader = game.run(wait.selectLeader, members.map(asSession))
      group.state.leader = game.chosen([leader], members, 'selectLeader')[0].id
    }
    game.run(wait.afterGrouping, asGroup(group))
    game.log('grouped', null, { page: name, group: group.id, seats: group.state.members })
    for (const seat of members) leave(game, seat, 'grouped')
  })
  if (fault) fail(game, members, fault)
}

/** Tries the smallest group first, then the oldest. True if the session is no longer free. */
function topUp(game: Game, wait: Grouping, seat: Seat): boolean {
  const open = [...game.groups.values()]
    .filter(({ state }) => state.toppedUpAt === wait.name && !state.members.includes(seat.id))
    .map((group) => ({ group, members: game.activeIn(group) }))
    .filter(({ members }) => members.length < (wait.maxSize ?? wait.groupSize))
    .sort((a, b) => a.members.length - b.members.length || a.group.id - b.group.id)

  let joined = false
  const fault = game.attempt(wait, null, () => {
    for (const { group, members } of open) {
      const playing = members.filter((one) => passesOf(one, group.id) && !isThrough(game, one))
      // Once a group is under way, only one that stands at a wait is known to have a use for more.
      const started = Object.keys(group.state.passed).length > 0
      const guide = playing.find((one) => one.state.stage === 'waiting' && isMeeting(game, one))
      if (!playing.length || (started && guide?.state.part !== seat.state.part)) continue
      if (wait.mayJoin && !game.run(wait.mayJoin, asGroup(group), asSession(seat))) continue

      tidy(game, group)
      join(game, seat, group, game.contextOf(wait.place))
      game.log('topped_up', seat, { page: wait.name, group: group.id })
      leave(game, seat, 'grouped')
      if (started) catchUp(game, seat, guide!, group)
      return void (joined = true)
    }
  })
  if (fault) fail(game, [seat], fault)
  return joined || Boolean(fault)
}

function isMeeting(game: Game, seat: Seat): boolean {
  return ['synchronizing', 'closer'].includes(leafAt(game, seat).type)
}

function catchUp(game: Game, seat: Seat, guide: Seat, group: Group): void {
  const { anchor = { cursor: [-1] }, order = guide.id, passed } = guide.state
  Object.assign(game.edit(seat), { anchor, order, passed: { ...passed } })
  Object.assign(passesOf(seat, group.id)!, passesOf(guide, group.id))
  returnTo(game, seat, anchor)
}
