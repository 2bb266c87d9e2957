// Objects whose fields the portal keeps. It runs inside the sandbox.
import type { JsonObject } from '../json.js'
import { Random } from '../random.js'
import { ask, here } from './bridge.js'
import { Markup } from './markup.js'
import { Decimal } from './money.js'
import { decode, encode } from './values.js'

/** One write of a field. */
export interface Written {
  /** Seconds since 1970. */
  time: number
  data: unknown
  /** The file and line. */
  context: string
  /** The field was deleted. */
  unavailable: boolean
}

/** A value that can change from within, as this hook has it. */
interface Cell {
  owner: string
  field: string
  value: object
  /** As it was last stored, and where it was last changed. */
  json: string
  place: string
}

type Members = (owner: string, id: number) => object

const kinds = new Map<string, Members>()
const handles = new Map<string, object>()
const tags = new Map<object, JsonObject>()
const revivers: Record<string, (id: number) => object> = {}
const cells = new Map<string, Cell>()
let watchers = new Map<object, object>()
const watched = new WeakMap<object, object>()

/** Declares a kind of object, such as a group, with what it has beside its stored fields. */
export function defineStored<T>(kind: string, members: Members): (id: number) => T {
  kinds.set(kind, members)
  return (revivers[`$${kind}`] = (id) => handleOf(kind, id)) as (id: number) => T
}

export function toJson(value: unknown): string {
  return JSON.stringify(encode(watched.get(value as object) ?? value, (one) => tags.get(one)))
}

export function fromJson<T>(json: string | undefined): T {
  return (json === undefined ? undefined : decode(JSON.parse(json), revivers)) as T
}

/** Stores what has changed inside lists, objects, sets and generators. */
export function storeChanges(): void {
  for (const cell of cells.values()) storeCell(cell)
}

/** Another hook may be for another cohort, so nothing is carried over. */
export function forgetValues(): void {
  if (cells.size) cells.clear()
  if (watchers.size) watchers = new Map()
}

function storeCell(cell: Cell): void {
  const json = toJson(cell.value)
  if (json !== cell.json) ask('set', cell.owner, cell.field, (cell.json = json), cell.place)
}

function handleOf(kind: string, id: number): object {
  const owner = `${kind}/${id}`
  let handle = handles.get(owner)
  if (handle) return handle
  const own = Object.assign(kinds.get(kind)!(owner, id), {
    [Symbol.toPrimitive]: () => `${kind} ${id}`,
    history(field: string): Written[] {
      storeChanges()
      return fromJson(ask('history', owner, String(field)))
    },
  }) as Record<string | symbol, unknown>
  const isOwn = (field: string | symbol): field is symbol =>
    typeof field === 'symbol' || Object.hasOwn(own, field)
  const change = (field: string | symbol): string => {
    if (isOwn(field))
      throw new TypeError(`"${String(field)}" is built in. Choose another name for the value`)
    const cell = cells.get(`${owner}/${field}`)
    if (cell) storeCell(cell)
    cells.delete(`${owner}/${field}`)
    return field
  }

  handle = new Proxy(own, {
    get: (_, field) => (isOwn(field) ? own[field] : read(owner, field)),
    has: (_, field) => isOwn(field) || ask('get', owner, field) !== undefined,
    set(_, field, value) {
      if (Object.getOwnPropertyDescriptor(own, field)?.set) return Reflect.set(own, field, value)
      const [name, json, place] = [change(field), toJson(value), here()]
      ask('set', owner, name, json, place)
      if (canChange(value))
        cells.set(`${owner}/${name}`, { owner, field: name, value, json, place })
      return true
    },
    deleteProperty: (_, field) => (ask('delete', owner, change(field), here()), true),
  })
  handles.set(owner, handle)
  tags.set(handle, { [`$${kind}`]: id })
  return handle
}

function read(owner: string, field: string): unknown {
  let cell = cells.get(`${owner}/${field}`)
  if (!cell) {
    const json = ask('get', owner, field)
    const value = fromJson(json)
    if (!canChange(value)) return value
    cells.set(`${owner}/${field}`, (cell = { owner, field, value, json: json!, place: here() }))
  }
  return watch(cell.value, cell)
}

function canChange(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false
  return !(value instanceof Decimal || value instanceof Markup || tags.has(value))
}

const ONLY_READS = /^(has|get.*|to.*|is.*|keys|values|entries|forEach|valueOf|constructor)$/

/** Notes the line of each change. Whether there was one is found by comparing, so none can be missed. */
function watch(value: object, cell: Cell): object {
  if (watched.has(value)) return value
  if (watchers.has(value)) return watchers.get(value)!
  const opaque = value instanceof Set || value instanceof Random || value instanceof Date
  const note = (): true => ((cell.place = here()), true)
  const watcher = new Proxy(value, {
    get(target, key) {
      const item = Reflect.get(target, key)
      if (!opaque) return canChange(item) && !Object.isFrozen(target) ? watch(item, cell) : item
      if (typeof item !== 'function') return item
      if (typeof key === 'string' && !ONLY_READS.test(key)) note()
      return item.bind(target)
    },
    set: (target, key, item) => note() && Reflect.set(target, key, watched.get(item) ?? item),
    deleteProperty: (target, key) => note() && Reflect.deleteProperty(target, key),
  })
  watchers.set(value, watcher)
  watched.set(watcher, value)
  return watcher
}
