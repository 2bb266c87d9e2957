import * as z from 'zod/mini'
import type { Random } from '../../random.js'
import { misdecided } from '../answer.js'

/** True for any key, or a list of the names that browsers give them, in any case. */
export const allowedKeys = () => z._default(z.union([z.boolean(), z.array(z.string())]), false)
export type Keys = boolean | string[]

export function keyName(key: string): string {
  return /^space(bar)?$/i.test(key) ? ' ' : key.toLowerCase()
}

export function takesKeys(keys: Keys): boolean {
  return keys === true || (keys !== false && keys.length > 0)
}

export function accepts(keys: Keys, key: string): boolean {
  return Array.isArray(keys) ? keys.some((one) => keyName(one) === keyName(key)) : keys
}

export function randomKey(keys: Keys, random: Random): string | null {
  return takesKeys(keys) ? keyName(Array.isArray(keys) ? random.pick(keys) : ' ') : null
}

/** Checks the key and time that the decision function `name` gave. */
export function decidedPress(
  name: string,
  keys: Keys,
  key: unknown,
  time: unknown
): [string, number] | [null, null] {
  if (key === null || key === undefined) return [null, null]
  if (typeof key !== 'string' || !accepts(keys, key))
    throw misdecided(
      name,
      key,
      Array.isArray(keys) ? `one of the keys ${keys.join(', ')}` : keys ? 'a key' : 'no key'
    )
  if (typeof time !== 'number' || time < 0) throw misdecided(name, time, 'a time from 0 ms')
  return [keyName(key), Math.round(time * 10) / 10]
}
