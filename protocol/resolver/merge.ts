import { type JsonObject, isObject } from '../json.js'

/**
 * Lays `over` on `base` at every depth, reusing parts of both. Lists merge by position, as they
 * do in Lookit: [1, 2, 3] under [9] gives [9, 2, 3].
 */
export function deepMerge(base: unknown, over: unknown): unknown {
  if (over === undefined) return base
  if (Array.isArray(base) && Array.isArray(over)) {
    const length = Math.max(base.length, over.length)
    return Array.from({ length }, (_, i) => deepMerge(base[i], over[i]))
  }
  if (!isObject(base) || !isObject(over)) return over

  const merged: JsonObject = { ...base }
  for (const [key, value] of Object.entries(over)) {
    if (key === '__proto__') continue
    merged[key] = deepMerge(Object.hasOwn(base, key) ? base[key] : undefined, value)
  }
  return merged
}
