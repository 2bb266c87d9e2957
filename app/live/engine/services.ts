// What a hook can ask of its cohort. The asker is untrusted, and can reach nothing but this cohort.
import type { Game } from '#app/live/engine/game'
import { COHORT, type Group, type Seat } from '#app/live/engine/ledger'
import { nestsDeeper } from '#protocol/json'
import { describeLimit } from '#protocol/limits'
import { FIELD_NAME } from '#protocol/live/outline'
import type { Random } from '#protocol/random'
import { plain } from '#protocol/server/values'
import type { Services } from '#sandbox/server_script'

const MOST_UNSENT_EVENTS = 100
const MOST_DEPTH = 200

/** Gives a maker of the services for one call. */
export function servicesFor(game: Game): () => Services {
  let random: Random | undefined
  let characters = 0

  function ownerOf(key: string): { seat?: Seat; group?: Group } {
    const id = Number(key.slice(key.indexOf('/') + 1))
    const [seat, group] = [game.seats.get(id), game.groups.get(id)]
    if (seat?.key === key) return { seat }
    if (group?.key === key) return { group }
    if (key === COHORT) return {}
    throw new Error(`The cohort has no ${key.replace('/', ' ')}`)
  }

  function parsed(json: string): unknown {
    const { limits } = game
    if (json.length > limits.eventBytes)
      throw new Error(
        `The value is larger than the limit of ${describeLimit(limits, 'eventBytes')}`
      )
    if ((characters += json.length + 100) > limits.requestBytes)
      throw new Error(`A hook can write at most ${describeLimit(limits, 'requestBytes')}`)
    const value: unknown = JSON.parse(json)
    if (nestsDeeper(value, MOST_DEPTH)) throw new Error('The value is nested too deeply')
    return value
  }

  function write(owner: string, field: string, json: string | null, stack: string): undefined {
    ownerOf(owner)
    if (!FIELD_NAME.test(field) || field === 'session' || field === 'group')
      throw new Error(`"${field}" cannot be the name of a value. Use letters, digits and _`)
    game.set(owner, field, json && JSON.stringify(parsed(json)), game.contextOf(stack))
  }

  function fact(owner: string, name: string, detail: string): unknown {
    const { seat, group } = ownerOf(owner)
    if (seat) {
      const { connection, exit, dropped } = seat.state
      if (name === 'group') return game.groupOf(seat, detail)?.id ?? null
      if (name === 'label') return seat.label
      return Boolean(name === 'present' ? connection : exit || dropped)
    }
    if (group) {
      if (name === 'members') return group.state.members.filter((id) => game.seats.has(id))
      return name === 'leader' ? group.state.leader : group.state.type
    }
    if (name === 'settings') return JSON.parse(game.settings)
    if (name === 'groups') return [...game.groups.keys()].sort((a, b) => a - b)
    return [...game.seats.values()].filter(({ state }) => state.initialised).map(({ id }) => id)
  }

  const answers: Record<string, (...texts: string[]) => string | undefined | void> = {
    get: (owner, field) => game.get(owner, field),
    set: (owner, field, json, stack) => write(owner, field, json || 'null', stack),
    delete(owner, field, stack) {
      if (game.get(owner, field) !== undefined) write(owner, field, null, stack)
    },
    fact: (owner, name, detail) => JSON.stringify(fact(owner, name, detail)),
    history(owner, field) {
      if (!game.history) game.lacksHistory = true
      const writes = game.history?.get(`${owner}/${field}`) ?? []
      return JSON.stringify(
        writes.map(([, , json, context, , time]) => ({
          ...{ time: Date.parse(time) / 1000, data: JSON.parse(json ?? 'null') },
          ...{ context, unavailable: json === null },
        }))
      )
    },
    lead(owner, member) {
      const { group } = ownerOf(owner)
      if (!group?.state.members.includes(Number(member)))
        throw new Error('The leader has to be a member of the group')
      game.edit(group).leader = Number(member)
    },
    exit(owner, message) {
      const { seat } = ownerOf(owner)
      if (seat) game.edit(seat).exit ??= { reason: 'ended', message: message.slice(0, 2000) }
    },
    refresh(ids) {
      for (const seat of game.seatsOf(JSON.parse(ids))) game.outdate(seat)
    },
    notify(ids, event, json) {
      const message = {
        type: 'event',
        event: event.slice(0, 100),
        data: plain(parsed(json)),
      } as const
      for (const seat of new Set(game.seatsOf(JSON.parse(ids)))) {
        if (seat.state.connection) game.send(seat, message)
        else {
          const state = game.edit(seat)
          state.inbox = [...(state.inbox ?? []), JSON.stringify(message)].slice(-MOST_UNSENT_EVENTS)
        }
      }
    },
  }

  const services: Services = {
    random: () => (random ??= game.draw()).float(),
    ask: (service, ...texts) =>
      (Object.hasOwn(answers, service) && answers[service](...texts)) || undefined,
  }
  return () => {
    random = undefined
    characters = 0
    return services
  }
}
