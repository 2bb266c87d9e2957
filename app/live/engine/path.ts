// The order of a session's pages. Shuffles follow from the cohort's secret seed, so only a cursor is stored.
import { type Game, asSession } from '#app/live/engine/game'
import type { Seat } from '#app/live/engine/ledger'
import type { Bookmark, Cursor } from '#app/live/engine/types'
import { type Container, type Leaf, type Node, leavesOf } from '#protocol/live/outline'
import { Random } from '#protocol/random'

const isLoop = ({ type }: Node): boolean => type === 'rounds' || type === 'repeat'

function childOf(game: Game, seat: Seat, parent: Container, path: Cursor): Node | undefined {
  const index = path.at(-1)!
  if (isLoop(parent)) return { type: 'bracket', pages: parent.pages, place: parent.place }
  if (parent.type === 'bracket') return parent.pages[index]
  const { order = seat.id, part } = seat.state
  const random = new Random(game.seed, `order/${order}/${part}/${path.slice(0, -1)}`)
  return parent.type === 'between' && index ? undefined : random.shuffle(parent.pages)[index]
}

/** The part, and each node on the way from it to the cursor. */
function nodesTo(game: Game, seat: Seat, cursor: Cursor): Node[] {
  const nodes: Node[] = [game.outline.parts.get(seat.state.part!)!]
  for (let depth = 1; depth <= cursor.length; depth++)
    nodes.push(childOf(game, seat, nodes.at(-1) as Container, cursor.slice(0, depth))!)
  return nodes
}

export function leafAt<Kind extends Leaf = Leaf>(game: Game, seat: Seat): Kind {
  return nodesTo(game, seat, seat.state.cursor).at(-1) as Kind
}

/** Moves the cursor to the next page. False at the end of the part. */
export function moveOn(game: Game, seat: Seat): boolean {
  const cursor = [...seat.state.cursor]
  const parents = nodesTo(game, seat, cursor.slice(0, -1)) as Container[]
  while (cursor.length) {
    const parent = parents.at(-1)!
    const index = ++cursor[cursor.length - 1]
    const over = isLoop(parent) && index > 0 && !goesOn(game, seat, parent, index)
    const node = over ? undefined : childOf(game, seat, parent, cursor)
    if (!node) {
      cursor.pop()
      parents.pop()
      continue
    }
    if (isLoop(parent)) startRound(game, seat, parents, cursor)
    if (parent.type === 'between') {
      const showed = game.read(seat.key, 'between_showed')
      const names = [...(Array.isArray(showed) ? showed : []), leavesOf(node)[0].name]
      game.write(seat.key, 'between_showed', names, game.contextOf(parent.place))
    }
    if (!('pages' in node)) return Boolean((game.edit(seat).cursor = cursor))
    parents.push(node)
    cursor.push(-1)
  }
  return false
}

function goesOn(game: Game, seat: Seat, loop: Container, done: number): boolean {
  if (loop.type === 'rounds') return done < loop.count!
  return Boolean(
    loop.again ? game.run(loop.again, asSession(seat)) : game.read(seat.key, 'add_round')
  )
}

function startRound(game: Game, seat: Seat, parents: Container[], cursor: Cursor): void {
  const loop = parents.at(-1)!
  const nested = cursor.filter((_, depth) => isLoop(parents[depth])).map((index) => index + 1)
  const afresh = loop.type === 'rounds' && !loop.loose && nested.length === 1 && nested[0] === 1
  const round = afresh ? 1 : (Number(game.read(seat.key, 'round')) || 0) + 1
  const context = game.contextOf(loop.place)
  game.write(seat.key, 'round', round, context)
  game.write(seat.key, 'round_nested', nested, context)
  game.edit(seat).anchor = bookmark(game, seat, [...cursor, -1])

  // A group is in the round of its foremost member, so that its values can be exported by round too.
  const group = game.groupOf(seat)
  const reached = group && game.read<number>(group.key, 'round')
  if (group && round !== reached && (afresh || !(reached! > round)))
    game.write(group.key, 'round', round, context)
}

export function bookmark(game: Game, seat: Seat, cursor = seat.state.cursor): Bookmark {
  const [round, nested] = ['round', 'round_nested'].map((field) => game.get(seat.key, field))
  return { cursor, round: round && nested && `${round}\n${nested}` }
}

export function returnTo(game: Game, seat: Seat, { cursor, round }: Bookmark): void {
  game.edit(seat).cursor = cursor
  if (!round || round === bookmark(game, seat).round) return
  const [number, nested] = round.split('\n')
  game.set(seat.key, 'round', number, 'studyhall')
  game.set(seat.key, 'round_nested', nested, 'studyhall')
}
