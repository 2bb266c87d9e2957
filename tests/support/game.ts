import { Game } from '#app/live/engine/game'
import { takeTurn } from '#app/live/engine/turn'
import { readServerScript } from '#app/study_files/server_script'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { readOutline } from '#protocol/live/outline'
import * as authoring from '#protocol/server/authoring'
import { plain } from '#protocol/server/values'
import { ServerScript } from '#sandbox/server_script'

/** The import is on the first line, so that a line of `body` keeps its number. */
export const serverWith = (body) =>
  `import { ${Object.keys(authoring)} } from 'studyhall/study'; ${body}`

export const serverOf = (pages, more = '') =>
  serverWith(`export default defineServer({ ${more} pages: [${pages}] })`)

/** The engine and the sandbox without a portal, on a clock that the test moves. */
export async function gameOf(
  { cleanup },
  source,
  { seats = 1, settings = {}, mode = 'live', seed = 1, limits = DEFAULT_LIMITS } = {}
) {
  const { server, problems } = await readServerScript({ 'server.ts': source }, DEFAULT_LIMITS)
  if (!server) throw new Error(JSON.stringify(problems))
  const script = await ServerScript.load(server.code, limits)
  cleanup(() => script[Symbol.dispose]())
  const game = new Game(script, readOutline(script.exported), limits, {
    seed,
    mode,
    withHistory: true,
  })
  return new Table(game, seats, settings)
}

class Table {
  now = 1_800_000_000_000
  values = []
  events = []
  visits = []
  states = []
  players = []

  constructor(
    public game,
    seats,
    settings
  ) {
    this.players = Array.from({ length: seats }, (_, index) => new Hand(this, index + 1))
    const roster = {
      seats: this.players.map(({ id }) => [id, null]),
      settings: JSON.stringify(settings),
    }
    takeTurn(game, { cohort: 1, now: this.now, commands: [], roster })
  }

  turn(...commands) {
    const changes = takeTurn(this.game, { cohort: 1, now: this.now, commands })
    for (const name of ['values', 'visits', 'states']) this[name].push(...changes[name])
    for (const [kind, seat, user, detail] of changes.events)
      this.events.push({ kind, seat, user, ...JSON.parse(detail) })
    for (const [connection, text] of changes.deliveries)
      this.players[connection.split('/')[1] - 1].hear(text)
    return changes
  }

  /** Lets time pass, with the heartbeats that a web process sends meanwhile. */
  wait(seconds) {
    for (let left = seconds * 1000; left > 0; left -= 5000) {
      this.now += Math.min(left, 5000)
      const sockets = this.players
        .filter((one) => one.online)
        .map((one) => [one.connection, one.id, one.view.step])
      this.turn({ type: 'heartbeat', host: 'web', sockets })
    }
  }

  enterAll(players = this.players) {
    for (const player of players) player.enter()
    return players
  }

  intervene(players, action, more = {}) {
    const seats = players.map(({ id }) => id)
    return this.turn({ type: 'intervene', seats, user: 9, intervention: { action, ...more } })
      .refusals[0]?.[1]
  }

  value = (owner, field) => plain(this.game.read(owner, field))
  logged = (kind) => this.events.filter((event) => event.kind === kind)
  pages = (players = this.players) => players.map(({ page }) => page)
  inOrder = () => this.players.toSorted((a, b) => a.value('member_id') - b.value('member_id'))
}

class Hand {
  view
  online = false
  heard = []
  #sent = 0

  constructor(
    public table,
    public id
  ) {}

  get connection() {
    return `web/${this.id}`
  }

  /** The page's name or, where there is none, what has become of the session. */
  get page() {
    return this.view.name ?? this.view.reason ?? this.view.kind
  }

  hear(text) {
    this.heard.push(JSON.parse(text))
    this.view = this.heard.at(-1).view ?? this.view
  }

  connect() {
    this.online = true
    this.table.turn({
      type: 'connect',
      seat: this.id,
      connection: this.connection,
      headers: { 'user-agent': 'Test' },
    })
  }

  close() {
    this.online = false
    this.table.turn({ type: 'disconnect', seat: this.id, connection: this.connection })
  }

  send(request, id = ++this.#sent) {
    const { connection, table } = this
    table.turn({
      type: 'request',
      seat: this.id,
      connection,
      client: 'a',
      id,
      at: table.now,
      request: { step: this.view.step, ...request },
    })
    return this.heard.at(-1).reply
  }

  enter(part = 'main') {
    this.connect()
    this.send({ type: 'enter', part })
    return this
  }

  submit = (values = {}) => this.send({ type: 'submit', values })
  call = (name, data?) => this.send({ type: 'call', name, data })
  value = (field) => this.table.value(`session/${this.id}`, field)

  /** Submits every page, and gives their names. */
  walk() {
    const names = []
    while (this.view.kind === 'page' && names.length < 100) {
      names.push(this.page)
      this.submit()
    }
    return names
  }
}
