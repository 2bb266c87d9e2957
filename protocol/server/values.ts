// Values as JSON, for the log and for the way in and out of the sandbox. What JSON lacks is an
// object with a single key that starts with $.
import { type JsonObject, isObject } from '../json.js'
import { Random } from '../random.js'
import { Markup } from './markup.js'
import { Decimal } from './money.js'

const MOST_DEPTH = 64

/** Encodes what only the caller knows of, or gives undefined. */
export type Special = (value: object) => JsonObject | undefined

export function encode(value: unknown, special?: Special, depth = 0): unknown {
  if (typeof value === 'string' || typeof value === 'boolean') return value
  if (value === null || value === undefined) return null
  if (typeof value === 'number') {
    if (Number.isFinite(value)) return value
    throw new TypeError(`${value} cannot be stored or shown. Is one of the numbers missing?`)
  }
  const known = special?.(value)
  if (known) return known
  if (depth > MOST_DEPTH) throw new TypeError('This value is nested too deeply, or holds itself')

  if (Array.isArray(value)) return Array.from(value, (item) => encode(item, special, depth + 1))
  if (value instanceof Markup) return { $markup: value.html }
  if (value instanceof Decimal && value.isFinite()) return { $decimal: value.toString() }
  if (value instanceof Set) return { $set: encode([...value], special, depth) }
  if (value instanceof Random) return { $random: value.state }
  if (value instanceof Date) return { $date: value.toISOString() }
  const prototype = Object.getPrototypeOf(value)
  if (prototype && prototype !== Object.prototype) {
    const kind = value instanceof Decimal ? `The decimal ${value}` : `A ${value.constructor?.name}`
    throw new TypeError(`${kind} cannot be stored or shown`)
  }
  const fields = mapFields(value as JsonObject, (item) => encode(item, special, depth + 1))
  return tagOf(fields) ? { $object: fields } : fields
}

type Revivers = Record<string, (content: never) => unknown>

const EXACT: Revivers = {
  $decimal: (text: string) => new Decimal(text),
  $set: (items: unknown[]) => new Set(items),
  $random: (state: number[]) => Random.fromState(state),
  $date: (text: string) => new Date(text),
  $markup: (html: string) => new Markup(html),
}

export function decode(json: unknown, more?: Revivers): unknown {
  return revive(json, (tag, content) => (EXACT[tag] ?? more?.[tag])?.(content as never))
}

/** As a browser or an export gets it: decimals and dates as text, sets as lists, sessions as their numbers. */
export function plain(json: unknown): unknown {
  return revive(json, (_, content) => content)
}

function revive(json: unknown, make: (tag: string, content: unknown) => unknown): unknown {
  if (Array.isArray(json)) return json.map((item) => revive(item, make))
  if (!isObject(json)) return json
  const tag = tagOf(json)
  if (tag && tag !== '$object') return make(tag, revive(json[tag], make))
  const fields = tag && isObject(json[tag]) ? json[tag] : json
  return mapFields(fields, (item) => revive(item, make))
}

function tagOf(fields: JsonObject): string | undefined {
  const keys = Object.keys(fields)
  return keys.length === 1 && keys[0][0] === '$' ? keys[0] : undefined
}

function mapFields(fields: JsonObject, change: (item: unknown) => unknown): JsonObject {
  return Object.fromEntries(
    Object.keys(fields)
      .filter((key) => fields[key] !== undefined)
      .map((key) => [key, change(fields[key])])
  )
}
