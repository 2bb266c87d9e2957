import { type JsonObject, isObject } from '../json.js'
import type { Arrival } from '../session_log.js'

/**
 * The query that a session came by: a participant's as the portal holds it, or a rehearsal's from
 * its log. `_b` holds further parameters as base64 JSON, and they win.
 */
export function parametersOf(
  held: JsonObject | undefined,
  arrival: Arrival | undefined
): JsonObject {
  const all = { ...held, ...arrival?.params }
  const { _b: packed, ...plain } = all
  if (typeof packed !== 'string') return all
  try {
    const binary = atob(packed.replace(/[- ]/g, '+').replaceAll('_', '/'))
    const given = JSON.parse(
      new TextDecoder().decode(Uint8Array.from(binary, (byte) => byte.charCodeAt(0)))
    )
    return isObject(given) ? { ...plain, ...given } : all
  } catch {
    return all
  }
}
